// The page works without this. It adds Enter to send a single line, and the button that copies an answer.
"use strict";

const box = document.getElementById("q");
box.addEventListener("keydown", (event) => {
  const sends = event.ctrlKey || event.metaKey || (!event.shiftKey && !box.value.includes("\n"));
  if (event.key === "Enter" && !event.isComposing && sends) {
    event.preventDefault();
    box.form.requestSubmit();
  }
});

// The server refuses a very long address before the page sees it, and the paste would be lost.
box.addEventListener("input", () => {
  const isTooLong = box.value.length > {{ most.characters }};
  box.setCustomValidity(isTooLong ? "The box takes up to {{ most.characters | number }} characters." : "");
});

{% include "copy.js" %}
