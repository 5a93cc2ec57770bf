const VERSION_KEYS = { o: "Original", d: "Denoised", c: "Heart cancelled" };
const LEAD_S = 0.05; // a row plays from just before its sound, which the fade would blunt
const FINDING_LEAD_S = 0.4;

/** One recording's section: its buttons, picture and rows, around one playhead. */
class Player {
  static current = null;

  constructor(section) {
    this.all = (selector) => [...section.querySelectorAll(selector)];
    this.section = section;
    this.durationS = Number(section.dataset.duration);
    this.sound = new Sound(section.querySelector("noscript"));
    this.timeS = 0;
    this.isPlaying = false;
    this.versions = this.all(".versions button");
    this.rows = this.all(".beats tr[data-time]");
    this.playButtons = [...document.querySelectorAll(`#${section.id} .play, [data-plays=${section.id}]`)];
    [this.scroller, this.canvas, this.playhead, this.clock] =
      [".scroller", ".canvas", ".playhead", ".time"].map((name) => section.querySelector(name));
    this.listen();
    this.shade(section.querySelector(".lines [data-finding]")?.dataset.finding);
  }

  listen() {
    for (const button of this.playButtons) {
      button.onclick = () => this.toggle(Number(button.dataset.time ?? this.timeS));
    }
    this.versions.forEach((button, index) => (button.onclick = () => this.choose(index)));
    this.canvas.onclick = (event) => {
      const box = this.canvas.getBoundingClientRect();
      this.play(((event.clientX - box.left) / box.width) * this.durationS);
    };
    for (const row of this.all("[data-time]")) {
      const { time, finding } = row.dataset;
      if (Number(time) >= this.durationS) {
        delete row.dataset.time;
        continue;
      }
      row.tabIndex = 0;
      row.onkeydown = (event) => void (event.key === "Enter" && row.click());
      row.onclick = () => {
        if (finding) this.shade(finding);
        this.play(Number(time) - (finding ? FINDING_LEAD_S : LEAD_S));
      };
    }
    const [fit] = this.all(".fit");
    fit.onclick = () => fit.setAttribute("aria-pressed", this.section.classList.toggle("whole"));
  }

  toggle(fromS = this.timeS) {
    if (this.isPlaying) this.pause();
    else this.play(fromS < this.durationS - LEAD_S ? fromS : 0);
  }

  async play(fromS) {
    if (Player.current && Player.current !== this) {
      Player.current.pause();
      Player.current.sound.release();
    }
    Player.current = this;
    this.timeS = Math.max(fromS, 0);
    this.setPlaying(true);
    try {
      await this.sound.start(this.timeS);
    } catch {
      this.pause();
      this.section.querySelector(".silent").hidden = false;
    }
  }

  pause() {
    this.sound.stop();
    this.setPlaying(false);
  }

  setPlaying(isPlaying) {
    this.isPlaying = isPlaying;
    for (const button of this.playButtons) button.setAttribute("aria-pressed", isPlaying);
    cancelAnimationFrame(this.frame);
    if (isPlaying) this.follow();
  }

  choose(heard) {
    this.sound.choose(heard);
    this.versions.forEach((button, index) => button.setAttribute("aria-pressed", index === heard));
    for (const layer of this.all("[data-layer]")) {
      layer.toggleAttribute("hidden", Number(layer.dataset.layer) !== heard);
    }
  }

  shade(finding) {
    for (const each of this.all("[data-finding]")) {
      const isChosen = each.dataset.finding === finding;
      if (each.matches(".highlight")) each.hidden = finding !== undefined && !isChosen;
      else each.classList.toggle("shaded", isChosen);
    }
  }

  follow() {
    this.timeS = Math.min(Math.max(this.sound.timeS ?? 0, this.timeS), this.durationS);
    const share = this.timeS / this.durationS;
    this.clock.textContent = this.timeS.toFixed(1);
    this.playhead.hidden = false;
    this.playhead.style.left = `${100 * share}%`;
    const inView = (share * this.canvas.offsetWidth - this.scroller.scrollLeft) / this.scroller.clientWidth;
    if (inView < 0 || inView > 0.97) {
      this.scroller.scrollLeft += (inView - 0.05) * this.scroller.clientWidth;
    }
    const sounding = this.rows.findLast((row) => Number(row.dataset.time) <= this.timeS + 2 * LEAD_S);
    for (const row of this.rows) row.classList.toggle("sounding", row === sounding);
    if (share < 1) this.frame = requestAnimationFrame(() => this.follow());
    else this.pause();
  }

  get pixelsInView() {
    const box = this.section.getBoundingClientRect();
    return Math.min(box.bottom, innerHeight) - Math.max(box.top, 0);
  }
}

const players = [...document.querySelectorAll(".recording")].map((section) => new Player(section));
document.body.classList.add("scripted");

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || !players.length) return;
  const seen = players.reduce((one, other) => (other.pixelsInView > one.pixelsInView ? other : one));
  const player = Player.current?.isPlaying ? Player.current : seen;
  const version = player.versions.findIndex((button) => button.textContent === VERSION_KEYS[event.key]);
  if (version >= 0) player.choose(version);
  if (event.key === " " && !event.target.matches(".play, th button")) {
    event.preventDefault();
    player.toggle();
  }
});

