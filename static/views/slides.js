// The slideshow. No image is fetched before the user has agreed to its host.

import { fill } from "./words.js";

const agreed = new Set();

export function draw(canvas, { marks, texts }, { say, follow }) {
  const part = (selector) => canvas.querySelector(selector);
  let index = 0;

  function show(step = 0) {
    index = (index + step + marks.length) % marks.length;
    const { name, address, host, href } = marks[index];
    say("");
    part("img")?.remove();
    part(".name").textContent = name;
    part(".position").textContent = fill(texts.position, { number: index + 1, total: marks.length });
    part(".original").href = address;
    part(".keep").hidden = !href;
    part(".consent").hidden = agreed.has(host);
    part(".consent button").textContent = fill(texts.consent, { host });
    if (!agreed.has(host)) return;
    const image = Object.assign(new Image(), { alt: name, referrerPolicy: "no-referrer", src: address });
    image.onerror = () => image.isConnected && say(fill(texts.noImage, { host }));
    part(".stage").append(image);
  }

  part(".consent button").onclick = () => {
    agreed.add(marks[index].host);
    show();
    canvas.focus();
  };
  part(".keep").onclick = () => follow(marks[index].href);
  for (const button of canvas.querySelectorAll("[data-step]")) {
    button.disabled = marks.length < 2;
    button.onclick = () => show(Number(button.dataset.step));
  }
  canvas.onkeydown = ({ key }) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (step) show(step);
  };
  Object.assign(canvas, { hidden: false, tabIndex: -1 });
  show();
}
