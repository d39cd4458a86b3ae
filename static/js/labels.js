// Keeps a map's markers and their labels from covering each other. All sizes are in pixels.
const SHAPE = 16;
// Where a label can go, across and down from its marker, best first.
const DIRECTIONS = [
  [1, 0],
  [-1, 0],
  [0, -1],
  [0, 1],
  [1, -1],
  [1, 1],
  [-1, -1],
  [-1, 1],
];
// A marker moves no further than about its own width, or it would seem to be in another town.
const MOST_STEPS = 24;
// Covering something urgent, or going off the map, counts as covering this many others.
const SERIOUS = 100;
// And leaving out a name that is needed, this many.
const NAMELESS = 3;

function covered(box, others) {
  return others.filter(
    (other) => box.left < other.right && other.left < box.right && box.top < other.bottom && other.top < box.bottom,
  ).length;
}

function boxAt(left, top, width, height) {
  return { left, top, right: left + width, bottom: top + height };
}

function placeAt(x, y) {
  return { x, y, box: boxAt(x - SHAPE / 2, y - SHAPE / 2, SHAPE, SHAPE) };
}

// Hospitals in one ZIP code have one position, so a marker moves out along a spiral until it has room.
function spreadOut(point, taken) {
  for (let step = 0; step < MOST_STEPS; step++) {
    const reach = 4.5 * Math.sqrt(step);
    const place = placeAt(point.x + reach * Math.cos(2.4 * step), point.y + reach * Math.sin(2.4 * step));
    if (!covered(place.box, taken)) return place;
  }
  return placeAt(point.x, point.y);
}

function labelBox([across, down], { x, y }, { width, height }) {
  const gap = across && down ? SHAPE / 2 + 0.5 : SHAPE / 2 + 3;
  return boxAt(x + across * (gap + width / 2) - width / 2, y + down * (gap + height / 2) - height / 2, width, height);
}

// A label has the name and the status, or the status alone. Gives the first of those that cover the least.
function bestLabel(pin, taken, urgent, frame) {
  const labels = ["name", "word"].flatMap((detail) =>
    DIRECTIONS.map((direction) => {
      const box = labelBox(direction, pin.place, pin.sizes[detail]);
      const isInside = box.left >= 0 && box.top >= 0 && box.right <= frame.width && box.bottom <= frame.height;
      const harm = covered(box, taken) + SERIOUS * (covered(box, urgent) + (isInside ? 0 : 1));
      const namelessness = pin.needsName && detail === "word" ? NAMELESS : 0;
      return { detail, box, harm: harm + namelessness, across: direction[0] };
    }),
  );
  return labels.reduce((best, label) => (label.harm < best.harm ? label : best));
}

function measure(pins) {
  for (const detail of ["word", "name"]) {
    for (const { element } of pins) element.dataset.detail = detail;
    for (const pin of pins) {
      pin.sizes = { ...pin.sizes, [detail]: pin.element.querySelector(".label").getBoundingClientRect() };
    }
  }
}

function hideCovered(names, taken, frame) {
  const boxes = names.map((name) => name.getBoundingClientRect());
  names.forEach((name, index) => {
    const { left, top, width, height } = boxes[index];
    const box = boxAt(left - frame.left, top - frame.top, width, height);
    const isCovered = covered(box, taken) > 0;
    name.style.visibility = isCovered ? "hidden" : "";
    if (!isCovered) taken.push(box);
  });
}

// Each pin has an `element`, a `point`, `isUrgent`, `needsName` and `staysBare`.
// The earlier get first choice of the room.
// An urgent one always has a label, even if that covers something. County names get what room is left.
export function arrange(pins, mapElement) {
  const frame = mapElement.getBoundingClientRect();
  const taken = [];
  for (const pin of pins) {
    pin.place = spreadOut(pin.point, taken);
    pin.element.style.translate = `${pin.place.x - pin.point.x}px ${pin.place.y - pin.point.y}px`;
    taken.push(pin.place.box);
  }
  measure(pins);
  const urgent = pins.filter((pin) => pin.isUrgent).map((pin) => pin.place.box);
  const keptClear = [];
  for (const pin of pins) {
    const { detail, box, harm, across } = bestLabel(pin, taken, pin.isUrgent ? urgent : keptClear, frame);
    const isShown = pin.isUrgent || (!harm && !pin.staysBare);
    pin.element.dataset.detail = isShown ? detail : "none";
    const { style } = pin.element.querySelector(".label");
    style.translate = `${box.left - pin.place.x}px ${box.top - pin.place.y}px`;
    style.textAlign = ["right", "center", "left"][across + 1];
    if (isShown) taken.push(box);
    if (!pin.isUrgent) continue;
    urgent.push(box);
    // Another hospital's "Open" mustn't seem to belong to this marker.
    keptClear.push(boxAt(pin.place.x - SHAPE, pin.place.y - SHAPE, 2 * SHAPE, 2 * SHAPE));
  }
  hideCovered([...mapElement.querySelectorAll(".county-name span")], taken, frame);
}
