//! `fpatr lsp`, driven through the protocol. In a piece of text that is looked for, `‸` is the cursor.

mod checker;
mod diagnostics;
mod editor;
mod endurance;
mod names;
mod queries;
mod writing;

use serde_json::{Value, json};

use self::editor::{Editor, bytes, position};
use crate::shell::folder_with;

/// An editor on a folder of these files, with the first of them open.
fn editing(test: &str, files: &[(&str, &str)]) -> Editor {
    let mut editor = Editor::start(&folder_with(&format!("lsp {test} é"), files), &[]);
    editor.open(files[0].0, files[0].1);
    editor
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn string(value: &Value) -> String {
    value.as_str().unwrap_or_else(|| panic!("{value} is no string")).to_owned()
}

impl Editor {
    /// The parameters of a request at a cursor, with all that any request needs besides.
    fn cursor(&self, name: &str, around: &str) -> Value {
        let text = self.text(name);
        let start = text.find(&around.replace('‸', "")).unwrap_or_else(|| panic!("no {around} in {text}"));
        self.at_byte(name, start + around.find('‸').unwrap_or(0))
    }

    fn at_byte(&self, name: &str, offset: usize) -> Value {
        let at = position(&self.text(name), offset);
        json!({
            "textDocument": {"uri": self.uri(name)},
            "position": at,
            "range": {"start": at, "end": at},
            "context": {"includeDeclaration": true, "diagnostics": [], "triggerKind": 1},
            "options": {"tabSize": 4, "insertSpaces": true},
        })
    }

    fn at(&mut self, method: &str, name: &str, around: &str) -> Value {
        self.request(&format!("textDocument/{method}"), self.cursor(name, around)).unwrap()
    }

    fn written(&self, name: &str, range: &Value) -> String {
        let text = self.text(name);
        text[bytes(&text, range)].to_owned()
    }

    /// The text that each diagnostic marks.
    fn marked(&mut self, name: &str) -> Vec<String> {
        self.diagnostics(name).iter().map(|found| self.written(name, &found["range"])).collect()
    }

    fn change(&mut self, name: &str, old: &str, new: &str) {
        let start = self.text(name).find(old).unwrap();
        self.replace(name, start..start + old.len(), new);
    }
}
