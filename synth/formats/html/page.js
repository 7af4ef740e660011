// Light the notes that sound, and play from the bar that is clicked. Times are milliseconds.
"use strict";

const audio = document.querySelector("audio");
const timed = (selector) =>
  Array.from(document.querySelectorAll(`${selector}[data-start]`), (element) => ({
    element,
    start: Number(element.dataset.start),
    end: Number(element.dataset.end),
  }));
const notes = timed(".note");
const bars = timed(".measure");
let lit = [];
let current;
let frame;

// A browser may report a time a little short of the one that it was sent to.
const now = () => audio.currentTime * 1000 + 1;
const holds = (time) => (each) => each.start <= time && time < each.end;

function show() {
  const atRest = audio.ended || (audio.paused && !audio.currentTime);
  const sounding = atRest ? [] : notes.filter(holds(now()));
  for (const note of lit) note.element.classList.toggle("lit", sounding.includes(note));
  for (const note of sounding) note.element.classList.toggle("lit", true);
  lit = sounding;

  const bar = atRest ? undefined : bars.find(holds(now()));
  if (bar !== current) {
    current?.element.classList.remove("current");
    bar?.element.classList.add("current");
    bar?.element.scrollIntoView({ block: "nearest", behavior: "smooth" });
    current = bar;
  }
  cancelAnimationFrame(frame);
  if (!audio.paused) frame = requestAnimationFrame(show);
}

function moveTo(bar) {
  if (bar) audio.currentTime = bar.start / 1000;
}

// Only ink takes a click, so each bar gets a sheet of glass over its staves.
function cover(bar, lines) {
  const left = Math.min(...lines.map((line) => line.x));
  const top = Math.min(...lines.map((line) => line.y));
  const bottom = Math.max(...lines.map((line) => line.y));
  const margin = 2 * (lines[1].y - lines[0].y);
  const glass = document.createElementNS(bar.element.namespaceURI, "rect");
  const box = { x: left, y: top - margin, width: lines[0].width, height: bottom - top + 2 * margin };
  for (const [name, value] of Object.entries(box)) glass.setAttribute(name, value);
  glass.classList.add("bar");
  bar.element.prepend(glass);
  bar.element.addEventListener("click", () => {
    moveTo(bar);
    audio.play();
  });
}

const staffLines = bars.map((bar) =>
  Array.from(bar.element.querySelectorAll(".staff > path"), (line) => line.getBBox()),
);
bars.forEach((bar, index) => cover(bar, staffLines[index]));

for (const event of ["play", "pause", "seeking", "timeupdate", "ended"]) {
  audio.addEventListener(event, show);
}

document.addEventListener("keydown", (event) => {
  if (event.target === audio || event.altKey || event.ctrlKey || event.metaKey) return;
  const index = bars.findLastIndex((bar) => bar.start <= now());
  if (event.key === " ") audio.paused ? audio.play() : audio.pause();
  else if (event.key === "ArrowLeft") moveTo(bars[Math.max(0, index - 1)]);
  else if (event.key === "ArrowRight") moveTo(bars[index + 1]);
  else return;
  event.preventDefault();
});
