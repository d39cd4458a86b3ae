// Shows the questions that the chosen need asks. One that has an answer stays, since that will be sent.
const need = document.getElementById("id_need");

function showQuestions() {
  for (const question of document.querySelectorAll("[data-asked-by]")) {
    const isAsked = need.value && question.dataset.askedBy.split(" ").includes(need.value);
    question.hidden = !isAsked && !question.querySelector("input").value;
  }
}

need.addEventListener("input", showQuestions);
showQuestions();
