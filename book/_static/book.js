// Lets the keyboard reach whatever scrolls sideways: wide equations, tables and code.
"use strict";

window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const observer = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      // Inline maths may overhang its box by a pixel or two without needing to scroll.
      const slack = target.matches("span.math") ? 4 : 0;
      if (target.scrollWidth > target.clientWidth + slack) target.tabIndex = 0;
    }
  });
  document
    .querySelectorAll(".bd-article :is(.math, pre, .output, .pst-scrollable-table-container)")
    .forEach((box) => observer.observe(box));
});
