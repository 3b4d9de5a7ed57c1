// Runs before any script of the page, and leaves no trace in it. The tool bar itself is in the modules.
(() => {
  const script = /** @type {HTMLScriptElement} */ (document.currentScript);
  script.remove();

  /** @type {import("./types.js").Boot} */
  const boot = {
    address: new URL(".", script.src).href,
    secret: script.dataset.secret || "",
    visit: Number(script.dataset.visit),
    fetch: window.fetch.bind(window),
    onEvent: () => undefined,
  };

  // As the first listeners on the window, these can keep the tool bar's events from every listener of the page.
  const types = `click dblclick auxclick contextmenu wheel mousedown mouseup mousemove mouseover mouseout pointerdown
    pointerup pointermove pointerover pointerout pointercancel touchstart touchend keydown keyup keypress beforeinput
    input compositionstart compositionupdate compositionend focus blur focusin focusout copy cut paste`;
  for (const type of types.split(/\s+/)) {
    const passive = type === "wheel" || type.startsWith("touch");
    window.addEventListener(type, (event) => boot.onEvent(event), { capture: true, passive });
  }

  const parsed = new Promise((resolve) => window.addEventListener("DOMContentLoaded", resolve, { capture: true }));
  Promise.all([import("./main.js"), parsed]).then(([main]) => main.start(boot));
})();
