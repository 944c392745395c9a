// Lets the keyboard reach whatever scrolls sideways: wide equations, tables and code.
"use strict";

window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const observer = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      const width = target.matches("span.math")
        ? target.querySelector("mjx-math")?.offsetWidth - 1 // Less one pixel of rounding.
        : target.scrollWidth;
      if (width > target.clientWidth) target.tabIndex = 0;
    }
  });
  document
    .querySelectorAll(".bd-article :is(.math, pre, .output, .pst-scrollable-table-container)")
    .forEach((box) => observer.observe(box));
});
