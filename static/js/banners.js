// On a small screen, banners share one strip: the most pressing shows, and a button opens the rest.
import { setText } from "./clock.js";

const strip = document.querySelector(".warnings");
const moreButton = document.getElementById("more-banners");

function fold() {
  const banners = [...strip.querySelectorAll("[data-part] .banner")].filter((banner) => !banner.hidden);
  const first =
    banners.find((banner) => banner.matches(".urgent, form")) ??
    banners.find((banner) => !banner.matches(".bulletin")) ??
    banners[0];
  // A style, since an update would take off a class.
  for (const banner of banners) banner.style.setProperty("--when-folded", banner === first ? "flex" : "none");
  const isOpen = moreButton.ariaExpanded === "true";
  moreButton.hidden = banners.length < 2;
  setText(moreButton, isOpen ? "Show fewer" : `Show ${banners.length - 1} more`);
}

function toggle() {
  moreButton.ariaExpanded = String(moreButton.ariaExpanded !== "true");
  fold();
}

export function watchBanners() {
  if (!moreButton) return;
  moreButton.addEventListener("click", toggle);
  document.addEventListener("tick", fold);
  fold();
}
