// In a replay, marks the link that makes the next step, and keeps a click on it within the replay.

function mark() {
  const ahead = document.querySelector(".replay")?.dataset.ahead;
  if (!ahead) return;
  const links = [...document.querySelectorAll(".question a, #suggestions a")].filter((link) => link.getAttribute("href") === ahead);
  for (const link of links) link.classList.add("ahead");
  links[0]?.scrollIntoView({ block: "nearest" });
}

document.addEventListener(
  "click",
  (event) => {
    if (!event.target.closest(".ahead") || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    event.stopPropagation();
    document.querySelector("#step-on").click();
  },
  true,
);

document.addEventListener("htmx:afterSwap", mark);
mark();
