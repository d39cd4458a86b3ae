// Starts Swagger UI on the API's docs page.

const holder = document.getElementById("swagger-ui");

window.SwaggerUIBundle({
  domNode: holder,
  url: holder.dataset.schema,
  // Its colours have too little contrast.
  syntaxHighlight: false,
  // Each route shows its own fields, so the list of every shape is left out.
  defaultModelsExpandDepth: -1,
  // Swagger UI would otherwise be free to send the schema's address to a validator on the internet.
  validatorUrl: null,
});
