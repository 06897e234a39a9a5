// The readings of a question in the search box: when to ask for them, open one, and announce them.

const isEnter = ({ elt, triggeringEvent }) => elt.matches(".search") && Boolean(triggeringEvent?.submitter);

// htmx remembers a form's last button, and would send it with each later keystroke.
document.addEventListener("htmx:configRequest", ({ detail }) => {
  if (!detail.elt.matches(".search")) return;
  if (isEnter(detail)) detail.formData.set("ask", "auto");
  else detail.formData.delete("ask");
});

// After settling, when the links are boosted and the list has announced its own size.
document.addEventListener("htmx:afterSettle", ({ detail }) => {
  const readings = document.querySelector("#readings");
  if (!readings || !["suggestions", "readings"].includes(detail.target.id)) return;
  const notes = [...readings.querySelectorAll("[data-status]")].map((note) => note.textContent.trim());
  const said = [readings.dataset.said, ...notes].filter(Boolean).join(". ");
  if (said) document.querySelector("#announcer").textContent = said;
  // Once the search has ended, so that Back returns to the list of readings.
  if (isEnter(detail.requestConfig)) setTimeout(() => readings.querySelector("[data-default]")?.click());
});
