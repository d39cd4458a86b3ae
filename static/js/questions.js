// Shows the questions that the chosen need asks. One that has an answer stays, since that will be sent.
const form = document.getElementById("report");

function showQuestions() {
  const need = form.elements.need.value;
  for (const question of form.querySelectorAll("[data-asked-by]")) {
    const isAsked = need && question.dataset.askedBy.split(" ").includes(need);
    question.hidden = !isAsked && !question.querySelector("input").value;
  }
}

form.addEventListener("input", showQuestions);
showQuestions();
form.querySelector(".needs :checked")?.closest(".tile").scrollIntoView({ block: "nearest", inline: "center" });
