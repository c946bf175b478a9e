// A button that copies the paragraph beside it. Where the clipboard is closed to the page, it selects the text.
for (const button of document.querySelectorAll("button.copy")) {
  const paragraph = button.previousElementSibling;
  button.hidden = false;
  button.addEventListener("click", async () => {
    getSelection().selectAllChildren(paragraph);
    try {
      await navigator.clipboard.writeText(paragraph.textContent);
      button.textContent = "Copied";
    } catch {
      button.textContent = "Press Ctrl-C";
    }
  });
}
