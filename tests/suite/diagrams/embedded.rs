//! Drawings inside Markdown, SVG and PNG files.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use miniz_oxide::deflate::compress_to_vec_zlib;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::json;

use super::page::{page, scene};

const WORDS: &str = "Größe 図 aaaaaaaa";
/// What lz-string 1.5 makes of [`drawing`].
const PACKED: &str = "N4IgpgNmC2YHYBcDOIBcBtUBLAJmkAhgEYDGOYAZgOYAWIANCAgJ4AOY+CYAHgg0zz6oQAcQBOAN4D7YAASBntVkFlK5fzEEA7gBVB+cdLmLVqkAF8AumaA=";

fn drawing() -> String {
    json!({"elements": [{"id": "abcdefgh", "type": "text", "text": WORDS, "rawText": WORDS}]}).to_string()
}

fn words(file: impl AsRef<[u8]>) -> Result<String, String> {
    scene(file.as_ref()).map(|scene| scene.objects[0].text.clone().unwrap())
}

fn envelope(drawing: &[u8]) -> Vec<u8> {
    let encoded: String = compress_to_vec_zlib(drawing, 6).into_iter().map(char::from).collect();
    let text = json!({"version": "1", "encoding": "bstring", "compressed": true, "encoded": encoded}).to_string();
    text.chars().map(|byte| u8::try_from(byte).unwrap()).collect()
}

fn png(kind: &[u8; 4], data: &[&[u8]]) -> Vec<u8> {
    let chunk = |kind: &[u8; 4], data: &[u8]| [&(data.len() as u32).to_be_bytes(), kind, data, &[0; 4]].concat();
    [b"\x89PNG\r\n\x1a\n".to_vec(), chunk(b"IHDR", &[0; 13]), chunk(kind, &data.concat()), chunk(b"IEND", b"")].concat()
}

fn note(listed: &str, fence: &str, block: &str) -> String {
    format!(
        "---\nexcalidraw-plugin: parsed\n---\n## Text Elements\n{listed} ^abcdefgh\n\n%%\n## Drawing\n```{fence}\n{block}\n```\n%%"
    )
}

#[test]
fn every_wrapping_gives_the_drawing() {
    let svg = |payload: &[u8]| {
        format!(
            "<svg><metadata><!-- payload-start -->{}<!-- payload-end --></metadata></svg>",
            STANDARD.encode(payload)
        )
    };
    let model = utf8_percent_encode(&page(&format!("a | {WORDS} | | 0 0 9 9")), NON_ALPHANUMERIC).to_string();
    for file in [
        note(WORDS, "json", &drawing()).into_bytes(),
        note(WORDS, "compressed-json", &format!("{}\n\n{}", &PACKED[..40], &PACKED[40..])).into_bytes(),
        svg(drawing().as_bytes()).into_bytes(),
        svg(&envelope(drawing().as_bytes())).into_bytes(),
        png(b"tEXt", &[b"application/vnd.excalidraw+json\0", &envelope(drawing().as_bytes())]),
        png(b"tEXt", &[b"mxfile\0", model.as_bytes()]),
        png(b"zTXt", &[b"mxGraphModel\0\0", &compress_to_vec_zlib(model.replace("%20", "+").as_bytes(), 6)]),
        png(b"iTXt", &[b"mxfile\0\0\0\0\0", model.as_bytes()]),
    ] {
        assert_eq!(words(&file).as_deref(), Ok(WORDS), "{}", String::from_utf8_lossy(&file));
    }
    assert_eq!(words(note("edited\nsince", "json", &drawing())).unwrap(), "edited\nsince");
}

#[test]
fn a_file_without_its_drawing_is_told_why() {
    let keyword = b"application/vnd.excalidraw+json\0";
    for (file, cause) in [
        (png(b"tEXt", &[b"Software\0x"]), "this PNG is only a picture"),
        (png(b"tEXt", &[b"mxfile\0<mxfile/>"])[..45].to_vec(), "this PNG is cut short"),
        (png(b"tEXt", &[keyword, &envelope(&vec![b' '; 2 << 20])]), "inflates to more than the limit"),
        (note("", "compressed-json", &PACKED[..60]).into_bytes(), "damaged: it is cut short"),
        (b"<svg><!-- payload-start -->?<!-- payload-end --></svg>".to_vec(), "damaged: it is not Base64"),
    ] {
        assert!(words(&file).unwrap_err().contains(cause), "{:?}", words(&file));
    }
}
