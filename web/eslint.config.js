import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { files: ["app/*.js"], languageOptions: { globals: { ...globals.browser, FileReaderSync: "readonly" } } },
  { files: ["app/start.js"], languageOptions: { ecmaVersion: 2015, sourceType: "script" } },
  { files: ["service-worker.js"], languageOptions: { globals: globals.serviceworker, sourceType: "script" } },
  { files: ["tests/*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser, doodlebone: "readonly" } } },
];
