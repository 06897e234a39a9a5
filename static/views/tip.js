/** The words for a mark, as elements: a library would read a string as HTML. */
export function tip({ name, detail }) {
  const words = document.createElement("div");
  for (const [tag, textContent] of [["strong", name], ["span", detail]]) {
    if (textContent) words.append(Object.assign(document.createElement(tag), { textContent, dir: "auto" }));
  }
  return words;
}
