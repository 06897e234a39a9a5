// Makes each box for a name a combobox, as in the ARIA Authoring Practices. Without this, it is a plain box.

const PAUSE_MS = 150;

const create = (tag, properties) => Object.assign(document.createElement(tag), properties);

class NameBox {
  names = [];
  active = -1;

  constructor(box) {
    this.words = box.dataset;
    this.input = box.querySelector("input");
    this.field = this.input.name;
    this.chosen = create("input", { type: "hidden" });
    this.list = create("ul", { id: `${this.input.id}-names`, role: "listbox", ariaLabel: this.words.title, tabIndex: -1 });
    this.note = create("p", { className: "fine" });
    this.popup = create("div", { className: "popup", hidden: true });
    this.status = create("span", { className: "unseen", role: "status" });
    this.popup.append(this.list, this.note);
    box.append(this.chosen, this.popup, this.status);
    Object.assign(this.input, { role: "combobox", autocomplete: "off", ariaAutoComplete: "list", ariaExpanded: "false" });
    this.input.setAttribute("aria-controls", this.list.id);
    if (this.input.value === this.input.defaultValue) this.stand(box.dataset.term);

    this.input.addEventListener("input", () => this.typed());
    this.input.addEventListener("keydown", (event) => this.pressed(event));
    this.input.addEventListener("click", () => this.popup.hidden && this.search());
    this.input.addEventListener("blur", () => this.close());
    this.input.form.addEventListener("submit", () => this.close());
    // The box keeps the focus, or its list would be gone before the click.
    this.popup.addEventListener("mousedown", (event) => event.preventDefault());
    this.list.addEventListener("click", ({ target }) => this.choose([...this.list.children].indexOf(target.closest("li"))));
  }

  // The box shows a name, and the form sends the term that was chosen, which no homonym has.
  stand(term) {
    const [sent, silent] = term ? [this.chosen, this.input] : [this.input, this.chosen];
    this.chosen.value = term ?? "";
    sent.name = this.field;
    silent.removeAttribute("name");
  }

  typed() {
    this.stand(null);
    this.cancel();
    this.activate(-1);
    this.timer = setTimeout(() => this.search(), PAUSE_MS);
  }

  cancel() {
    clearTimeout(this.timer);
    this.request?.abort();
  }

  async search() {
    this.cancel();
    const { signal } = (this.request = new AbortController());
    const text = this.input.value.trim();
    let reply;
    try {
      reply = await (await fetch(`${this.words.names}&${new URLSearchParams({ find: text })}`, { signal })).json();
    } catch {
      reply = {};
    }
    if (signal.aborted) return;
    if (!text && !reply.names?.length) this.close();
    else this.show(reply);
  }

  show({ names, more }) {
    this.names = names ?? [];
    this.list.replaceChildren(
      ...this.names.map(({ text, hint }, at) => {
        const option = create("li", { id: `${this.list.id}-${at}`, role: "option" });
        option.append(create("bdi", { textContent: text }), ...(hint ? [" ", create("small", { textContent: hint })] : []));
        return option;
      }),
    );
    const note = !names ? this.words.failed : !names.length ? this.words.none : more ? this.words.more : "";
    Object.assign(this.note, { textContent: note, hidden: !note });
    this.status.textContent = this.names.length ? this.words.found.replace("#", names.length) : note;
    this.list.hidden = !this.names.length;
    this.input.ariaExpanded = String(!this.list.hidden);
    this.popup.hidden = false;
    const { top, bottom } = this.input.getBoundingClientRect();
    this.popup.classList.toggle("above", innerHeight - bottom < Math.min(top, this.popup.offsetHeight));
    this.activate(-1);
  }

  close() {
    this.cancel();
    this.activate(-1);
    this.popup.hidden = true;
    this.input.ariaExpanded = "false";
  }

  activate(at) {
    this.active = at;
    [...this.list.children].forEach((option, each) => (option.ariaSelected = String(each === at)));
    const option = this.list.children[at];
    if (option) this.input.setAttribute("aria-activedescendant", option.id);
    else this.input.removeAttribute("aria-activedescendant");
    option?.scrollIntoView({ block: "nearest" });
  }

  take(at) {
    this.input.value = this.names[at].text;
    this.stand(this.names[at].term);
    this.close();
  }

  choose(at) {
    if (at < 0) return;
    this.take(at);
    this.input.form.requestSubmit();
  }

  pressed(event) {
    if (event.isComposing) return;
    const { key } = event;
    const { length } = this.names;
    if (key === "ArrowDown" || key === "ArrowUp") {
      if (this.popup.hidden) this.search();
      else if (length) this.activate(key === "ArrowDown" ? (this.active + 1) % length : (Math.max(this.active, 0) + length - 1) % length);
    } else if (key === "Enter" && this.active >= 0) this.choose(this.active);
    else if (key === "Escape" && !this.popup.hidden) {
      this.close();
      event.stopPropagation();
    } else {
      if (key === "Tab" && this.active >= 0) this.take(this.active);
      return;
    }
    event.preventDefault();
  }
}

const boxes = new WeakMap();

function prepare() {
  for (const box of document.querySelectorAll(".name-box")) {
    if (!boxes.has(box)) boxes.set(box, new NameBox(box));
  }
}

document.addEventListener("htmx:afterSwap", prepare);
prepare();
