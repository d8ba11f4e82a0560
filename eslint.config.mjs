import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["assets/js/*.js"] }, // classic scripts; new code goes in modules
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: { eqeqeq: ["error", "smart"], "no-eval": "error", "no-var": "error", "prefer-const": "error" },
  },
];
