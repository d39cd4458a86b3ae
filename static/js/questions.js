// Shows the questions that the chosen need asks. One that has an answer stays, since that will be sent.
function showQuestions() {
  const form = document.getElementById("report");
  if (!form) return;
  const need = form.elements.need.value;
  for (const question of form.querySelectorAll("[data-asked-by]")) {
    const isAsked = need && question.dataset.askedBy.split(" ").includes(need);
    question.hidden = !isAsked && !question.querySelector("input").value;
  }
}

addEventListener("input", showQuestions);
// On the console, the form arrives later.
document.addEventListener("pane", showQuestions);
showQuestions();
document.querySelector(".needs :checked")?.closest(".tile").scrollIntoView({ block: "nearest", inline: "center" });
