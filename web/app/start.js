// Says so plainly if this browser cannot run Doodlebone. It is written so that an old one can still read it.

(function () {
  // A module with one function that gives a vector.
  var WITH_SIMD = [0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123, 3, 2, 1, 0, 10, 8, 1, 6, 0, 65, 0, 253, 15, 11];
  var TOO_OLD = "This browser cannot run Doodlebone. Try a recent Chrome, Edge, Firefox or Safari, with WebAssembly allowed.";
  var own = /** @type {HTMLScriptElement} */ (document.currentScript);

  /** @param {string} words */
  function refuse(words) {
    /** @type {HTMLElement} */ (document.getElementById("words")).textContent = words;
    /** @type {HTMLElement} */ (document.getElementById("progress")).hidden = true;
  }

  function hasGraphics() {
    var context = document.createElement("canvas").getContext("webgl2");
    var ending = context && context.getExtension("WEBGL_lose_context");
    if (ending) ending.loseContext();
    return context !== null;
  }

  var isModern = "WebAssembly" in window && "DecompressionStream" in window && "Worker" in window;
  if (location.protocol === "file:") {
    refuse("This page must come from a web server. A browser does not run it straight from a folder.");
  } else if (!isModern || !WebAssembly.validate(new Uint8Array(WITH_SIMD))) {
    refuse(TOO_OLD);
  } else if (!hasGraphics()) {
    refuse("Doodlebone needs WebGL2, which this browser lacks or has turned off. Turn on its graphics acceleration, or try another.");
  } else {
    var script = document.createElement("script");
    script.type = "module";
    script.src = own.src.replace(/start\.js$/, "main.js");
    script.onerror = function () {
      refuse("Doodlebone could not be fetched. Check your connection, and load the page again.");
    };
    script.onload = function () {
      if (!("doodlebone" in window)) refuse(TOO_OLD);
    };
    document.head.appendChild(script);
  }
})();
