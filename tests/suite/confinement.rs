//! `use` and XML entities reach nothing that the host has not allowed.

use std::fs;
use std::path::{Path, PathBuf};

use fpatr::Engine;

/// A new folder that holds `secret.fpatr` and the empty folder `allowed`.
fn folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("confinement {name} {}", std::process::id()));
    fs::create_dir_all(folder.join("allowed")).unwrap();
    fs::write(folder.join("secret.fpatr"), "secret(hidden).").unwrap();
    folder
}

#[test]
fn use_stays_inside_the_allowed_folder() {
    let folder = folder("paths");
    let mut paths = ["../secret.fpatr", "x/../../secret.fpatr", "../missing.fpatr", "."].map(String::from).to_vec();
    paths.push(folder.join("secret.fpatr").to_string_lossy().into_owned());
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(folder.join("secret.fpatr"), folder.join("allowed/link.fpatr")).unwrap();
        std::os::unix::fs::symlink(&folder, folder.join("allowed/up")).unwrap();
        paths.extend(["link.fpatr".into(), "up/secret.fpatr".into()]);
    }
    for text in paths.iter().map(|path| format!("use {path:?}.")) {
        let closed = Engine::new().load("main.fpatr", &text).unwrap_err();
        assert!(closed.to_string().contains("may not read files"), "{closed}");
        let confined = Engine::new().allow_files(folder.join("allowed")).load("main.fpatr", &text).unwrap_err();
        assert!(confined.to_string().contains("missing, or outside the allowed folder"), "{confined}");
    }
    fs::remove_dir_all(folder).unwrap();
}

#[test]
fn a_cycle_of_use_loads_each_file_once() {
    let folder = folder("cycle");
    fs::write(folder.join("allowed/a.fpatr"), r#"use "./b b.fpatr". use "a.fpatr". p(a)."#).unwrap();
    fs::write(folder.join("allowed/b b.fpatr"), r#"use "x/../a.fpatr". use "main.fpatr". p(b)."#).unwrap();
    let mut engine = Engine::new();
    engine.allow_files(folder.join("allowed")).load("main.fpatr", r#"use "a.fpatr". p(main)."#).unwrap();
    let answer = engine.query("L = all(_X, p(_X))").unwrap().next().unwrap().unwrap();
    assert_eq!(answer.to_string(), "L = [b, a, main]");
    fs::remove_dir_all(folder).unwrap();
}

fn read_drawing(entities: &str, label: &str) -> Result<String, String> {
    let text = format!(
        r#"<!DOCTYPE mxGraphModel [{entities}]><mxGraphModel><root><mxCell id="a" vertex="1" value="{label}">
        <mxGeometry width="9" height="9" as="geometry"/></mxCell></root></mxGraphModel>"#
    );
    let scene = fpatr::formats::scenes::read(text.as_bytes(), "drawing.drawio", 1 << 20).next().unwrap();
    scene.map(|scene| format!("{scene:?}")).map_err(|bad| bad.cause)
}

#[test]
fn an_entity_that_names_a_file_is_not_fetched() {
    let folder = folder("entity");
    let entity = format!(r#"<!ENTITY e SYSTEM "file://{}">"#, folder.join("secret.fpatr").display());
    assert!(read_drawing(&entity, "&e;").is_err_and(|cause| !cause.contains("hidden")));
    fs::remove_dir_all(folder).unwrap();
}

#[test]
fn entities_cannot_make_a_small_file_large() {
    assert!(read_drawing(r#"<!ENTITY e "plain">"#, "&e;").unwrap().contains("plain"));
    let levels = (1..10).map(|level| format!(r#"<!ENTITY e{level} "{}">"#, format!("&e{};", level - 1).repeat(10)));
    assert!(read_drawing(&format!(r#"<!ENTITY e0 "x">{}"#, levels.collect::<String>()), "&e9;").is_err());
    let wide = read_drawing(&format!(r#"<!ENTITY e "{}">"#, "x".repeat(10_000)), &"&e;".repeat(10_000));
    assert!(wide.is_err_and(|cause| cause.contains("entities")));
}
