/** The name under which the editor's text is loaded. */
export const FILE = "program";
