// Saves a picture with its legend as a PNG file.

const [SCALE, LINE] = [2, 22];

export async function save(cy, legend, { ink, paper, font }) {
  const image = await createImageBitmap(await cy.png({ output: "blob-promise", full: true, scale: SCALE, bg: paper }));
  const [width, height] = [Math.max(image.width / SCALE, 300) + 2 * LINE, image.height / SCALE + 2 * LINE];
  const canvas = Object.assign(document.createElement("canvas"), { width: SCALE * width, height: SCALE * (height + LINE * (legend.length + 1)) });
  const pen = canvas.getContext("2d");
  pen.fillStyle = paper;
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.drawImage(image, SCALE * LINE, SCALE * LINE);
  pen.scale(SCALE, SCALE);
  pen.font = `13px ${font}`;
  legend.forEach(({ colour, text }, at) => {
    pen.fillStyle = colour;
    pen.fillRect(LINE, height + at * LINE, 12, 12);
    pen.fillStyle = ink;
    pen.fillText(text, 2 * LINE, height + at * LINE + 11);
  });
  const href = URL.createObjectURL(await new Promise((done) => canvas.toBlob(done)));
  Object.assign(document.createElement("a"), { href, download: "picture.png" }).click();
  setTimeout(URL.revokeObjectURL, 60_000, href);
}
