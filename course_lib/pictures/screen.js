function base64(view) {
  const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  return bytes.toBase64?.() ?? btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

function render({ model, el }) {
  const add = (tag, className) => el.appendChild(Object.assign(document.createElement(tag), { className }));
  const line = add("div", "descent-line");
  const image = add("img", "descent-picture");
  const error = add("pre", "descent-error");
  const [width, height] = model.get("size");
  Object.assign(image, { alt: model.get("alt"), width, height, draggable: false });
  line.setAttribute("role", "status");
  el.style.maxWidth = `${width}px`;

  // A blob URL keeps a figure that nobody has touched out of the page's text. Later frames are data URLs,
  // which show about 10 ms sooner, since they need no round trip to another process.
  const firstPicture = URL.createObjectURL(new Blob([model.get("png")], { type: "image/png" }));
  image.src = firstPicture;

  function showPicture() {
    image.src = `data:image/png;base64,${base64(model.get("png"))}`;
  }

  function showText() {
    // textContent, never innerHTML: these strings can carry a student's own words.
    line.textContent = model.get("line");
    error.textContent = model.get("error");
    el.classList.toggle("descent-failed", Boolean(model.get("error")));
    el.classList.toggle("descent-busy", model.get("busy"));
  }

  function place(event) {
    const box = image.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
  }

  const isClickable = ([x, y]) =>
    model.get("clickable").some(([left, top, right, bottom]) => left <= x && x <= right && top <= y && y <= bottom);

  image.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !isClickable(place(event))) return;
    image.setPointerCapture(event.pointerId);
    model.send({ click: place(event) });
  });
  image.addEventListener("pointermove", (event) => {
    const inside = isClickable(place(event));
    image.style.cursor = inside ? "crosshair" : "";
    if (inside && image.hasPointerCapture(event.pointerId)) {
      model.set("dragged_to", place(event));
      model.save_changes();
    }
  });

  model.on("change:png", showPicture);
  for (const name of ["line", "error", "busy"]) model.on(`change:${name}`, showText);
  showText();
  if (window.devicePixelRatio > 1) model.send({ pixel_ratio: window.devicePixelRatio });
  return () => URL.revokeObjectURL(firstPicture);
}

export default { render };
