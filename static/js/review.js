// Puts the region's name at the foot of each printed page. A style sheet can't read it from the page itself.
const title = document.getElementById("running-title")?.textContent.trim();
if (title) document.documentElement.style.setProperty("--running-title", JSON.stringify(title));
