import js from "@eslint/js";

export default [
  js.configs.recommended,
  {
    languageOptions: { sourceType: "script" },
    // tsc knows the browser's names, and reports those that are undefined.
    rules: { "no-undef": "off", "no-eval": "error", "no-var": "error", "prefer-const": "error", eqeqeq: "error" },
  },
];
