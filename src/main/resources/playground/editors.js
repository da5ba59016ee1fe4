// The page's four kinds of editor.
import * as cm from "./codemirror.min.js";

const REGO_KEYWORDS = /^(package|import|default|if|else|contains|some|every|in|not|and|or|with|as)$/;

const rego = cm.StreamLanguage.define({
  languageData: { commentTokens: { line: "#" } },
  token(stream) {
    if (stream.match(/^#.*/)) return "comment";
    if (stream.match(/^\$?("([^"\\]|\\.)*"?|`[^`]*`?)/)) return "string";
    if (stream.match(/^\d+(\.\d+)?/)) return "number";
    if (stream.match(/^\.\w+/)) return null;
    const word = stream.match(/^\w+/)?.[0];
    if (!word) {
      stream.next();
      return null;
    }
    if (/^(true|false|null)$/.test(word)) return "number";
    if (/^(input|data)$/.test(word)) return "propertyName";
    return REGO_KEYWORDS.test(word) ? "keyword" : null;
  },
});

const colours = cm.tagHighlighter([
  { tag: cm.tags.keyword, class: "keyword" },
  { tag: cm.tags.string, class: "string" },
  { tag: [cm.tags.number, cm.tags.bool, cm.tags.null], class: "number" },
  { tag: cm.tags.comment, class: "comment" },
  { tag: cm.tags.propertyName, class: "property" },
  { tag: [cm.tags.attributeName, cm.tags.variableName], class: "variable" },
]);

export const languages = {
  query: (sdl) => cm.graphql(cm.buildSchema(sdl, { assumeValid: true })),
  json: (hint) => [cm.json(), cm.placeholder(hint)],
  rego: () => [rego, cm.indentUnit.of("\t"), cm.EditorView.lineWrapping],
  output: () => [cm.json(), cm.foldGutter(), cm.EditorState.readOnly.of(true)],
};

/** An editor in the element with this id. `show` replaces its text without calling `onEdit`. */
export function editor(id, label, language, onEdit = () => {}) {
  const extensions = [
    cm.EditorView.cspNonce.of(document.querySelector("meta[name=style-nonce]").content),
    cm.EditorView.contentAttributes.of({ "aria-label": label }),
    cm.EditorView.updateListener.of((update) => update.docChanged && onEdit()),
    cm.lineNumbers(),
    cm.history(),
    cm.indentOnInput(),
    cm.bracketMatching(),
    cm.closeBrackets(),
    cm.autocompletion({ icons: false }),
    cm.syntaxHighlighting(colours),
    cm.keymap.of([...cm.closeBracketsKeymap, ...cm.defaultKeymap, ...cm.historyKeymap]),
    language,
  ];
  const view = new cm.EditorView({ parent: document.getElementById(id), extensions });
  return {
    text: () => view.state.doc.toString(),
    show: (doc) => view.setState(cm.EditorState.create({ doc, extensions })),
    update: (insert) => view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert } }),
    mark(faults) {
      const { doc } = view.state;
      const marks = faults.map(({ line, message }) => {
        const { from, to } = doc.line(Math.min(line ?? 1, doc.lines));
        return { from, to, message, severity: "error" };
      });
      view.dispatch(cm.setDiagnostics(view.state, marks));
    },
  };
}

/** The names of a document's operations, or null while it does not parse. */
export function operationNames(document) {
  try {
    return cm
      .parse(document)
      .definitions.filter((definition) => definition.operation && definition.name)
      .map((definition) => definition.name.value);
  } catch {
    return null;
  }
}
