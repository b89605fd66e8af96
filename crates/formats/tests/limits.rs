//! Small files that ask for too much, or for what is not theirs.

use std::io::Write;
use std::path::Path;

use base64::Engine;
use doodlebone_creature::Model;
use doodlebone_formats::{Recipe, read, read_model, read_picture, read_tags, write_frames};
use doodlebone_paint::Picture;
use serde_json::{Value, json};

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl a\nf 1 2 3\n";
const SQUARE: &str = r#"x="20" y="20" width="50" height="50""#;

fn with_file<T>(name: &str, bytes: impl AsRef<[u8]>, action: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    action(&folder.path().join(name))
}

#[track_caller]
fn assert_refused(name: &str, bytes: impl AsRef<[u8]>, cause: &str) {
    let message = with_file(name, bytes, |file| read(file).err().map(|error| error.to_string())).unwrap_or_default();
    assert!(message.contains(name) && message.contains(cause), "{name}: {message:?} lacks {cause:?}");
}

fn svg(body: &str) -> String {
    format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">{body}</svg>"#)
}

/// Of the numbers below `count`.
fn joined(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

#[test]
fn an_svg_whose_links_make_a_loop_is_refused() {
    let clip = |at: usize, how: &str| format!(r#"<clipPath id="c{at}" {how}><rect {SQUARE}/></clipPath>"#);
    let clips = joined(3, |at| clip(at, &format!(r#"clip-path="url(#c{})""#, (at + 1) % 3)));
    let rules = joined(3, |at| format!("#c{at} {{clip-path: url(#c{})}}", (at + 1) % 3));
    let gradients = joined(3, |at| format!(r##"<linearGradient id="g{at}" href="#g{}"/>"##, 1 + at % 2));
    for body in [
        format!(r#"{clips}<rect {SQUARE} clip-path="url(#c0)"/>"#),
        format!("<style>{rules}</style>{}", joined(3, |at| clip(at, ""))),
        format!(r#"{gradients}<rect {SQUARE} fill="url(#g0)"/>"#),
        format!(r#"<g fill="url(#p)"><pattern id="p" width="1" height="1"><rect {SQUARE}/></pattern></g>"#),
    ] {
        assert_refused("loop.svg", svg(&body), "refers back to itself");
    }
}

#[test]
fn an_svg_that_multiplies_itself_is_refused() {
    let zigzag = format!("M0 0{}", " L9 1 1 9".repeat(500));
    let uses =
        joined(5, |at| format!(r#"<g id="u{}">{}</g>"#, at + 1, format!(r##"<use href="#u{at}"/>"##).repeat(10)));
    let markers =
        joined(5, |at| format!(r#"<marker id="m{at}"><path d="{zigzag}" marker-mid="url(#m{})"/></marker>"#, at + 1));
    let entities =
        format!(r#"<!DOCTYPE svg [<!ENTITY a "{}"><!ENTITY b "{}">]>"#, "x".repeat(20_000), "&a;".repeat(200));
    for text in [
        svg(&format!(r#"<path id="u0" d="{zigzag}"/>{uses}"#)),
        svg(&markers),
        entities + svg(&"&b;".repeat(2000)).as_str(),
    ] {
        assert_refused("many.svg", text, "256 MB for an SVG");
    }
    assert_refused("deep.svg", svg(&format!("{}{}", "<g>".repeat(5000), "</g>".repeat(5000))), "1,024 levels");
}

#[test]
fn an_svg_that_is_too_much_to_draw_is_refused() {
    let filtered = |filter: &str| format!(r#"<filter id="f" {filter}</filter><rect {SQUARE} filter="url(#f)"/>"#);
    let layer = r#"<g opacity=".9"><rect x="-300" y="-300" width="900" height="900"/>"#;
    let tile = r#"id="p" width="20000" height="20000" patternUnits="userSpaceOnUse""#;
    let dashed = r#"<path d="M0 0L100 100" stroke="red" stroke-width="50" stroke-dasharray="0.0001"/>"#;
    for (body, cause) in [
        (format!("{}{}", layer.repeat(200), "</g>".repeat(200)), "250 megapixels"),
        (format!(r#"<pattern {tile}><rect {SQUARE}/></pattern><rect {SQUARE} fill="url(#p)"/>"#), "250 megapixels"),
        (filtered(r#"x="-200" y="-200" width="400" height="400"><feFlood/>"#), "250 megapixels"),
        (filtered(r#"><feTurbulence baseFrequency=".1" numOctaves="99999999"/>"#), "of drawing"),
        (filtered(r#"><feMorphology radius="40"/>"#), "of drawing"),
        (r#"<circle r="4294967295"/>"#.to_owned(), "100 million pixels"),
        (dashed.repeat(20), "of drawing"),
    ] {
        assert_refused("heavy.svg", svg(&body), cause);
    }
}

#[test]
fn an_svg_may_nest_and_link_as_editors_do() {
    let body = format!(
        r##"<style>path {{marker-end: url(#m)}} .tiled rect {{fill: url(#p)}}</style>
        <marker id="m"><path d="M0 0L1 1 0 1"/></marker><filter id="f"><feGaussianBlur stdDeviation="1"/></filter>
        <pattern id="p" width="1" height="1"><rect width="50" height="50" fill="&red;"/></pattern>
        <g id="top" class="tiled" clip-path="url(#c)" filter="url(#f)"><clipPath id="c"><use href="#r"/></clipPath>
        <a href="#top"><rect id="r" {SQUARE}/></a></g>{}<path d="M30 30H40V40"/>{}"##,
        "<g>".repeat(1000),
        "</g>".repeat(1000),
    );
    let text = format!(r#"<!DOCTYPE svg [<!ENTITY red "red">]>{}"#, svg(&body));
    let picture = with_file("a.svg", text, read_picture).unwrap();
    assert!(picture.pixels().iter().any(|pixel| pixel[0] > 200 && pixel[3] > 200));
}

#[test]
fn an_svg_shows_no_other_file() {
    let picture = with_file("a.svg", "", |file| {
        let other = file.with_file_name("b.svg");
        std::fs::write(&other, svg(&format!("<rect {SQUARE}/>"))).unwrap();
        std::fs::write(file, svg(&format!(r#"<image {SQUARE} href="{}"/>"#, other.display()))).unwrap();
        read_picture(file).unwrap()
    });
    assert!(picture.pixels().iter().all(|pixel| pixel[3] == 0));
}

fn floats(values: impl IntoIterator<Item = f32>) -> Vec<u8> {
    values.into_iter().flat_map(f32::to_le_bytes).collect()
}

fn corners() -> Vec<u8> {
    floats([0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0])
}

/// One triangle, whose positions are accessor 0. Buffer view 1 holds `extra`. The further accessors
/// are floats, each given by its count, its type and its view.
fn gltf(extra: &[u8], accessors: &[(usize, &str, Option<usize>)]) -> Value {
    let data = base64::engine::general_purpose::STANDARD.encode([corners(), extra.to_vec()].concat());
    let mut all = vec![json!({"componentType": 5126, "count": 3, "type": "VEC3", "bufferView": 0})];
    for (count, shape, view) in accessors {
        all.push(json!({"componentType": 5126, "count": count, "type": shape, "bufferView": view}));
    }
    json!({
        "buffers": [{"uri": format!("data:;base64,{data}")}],
        "bufferViews": [{"byteLength": 36}, {"byteOffset": 36, "byteLength": extra.len()}],
        "accessors": all,
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "nodes": [{"mesh": 0}],
    })
}

fn repeated(value: Value, count: usize) -> Value {
    Value::Array(vec![value; count])
}

#[test]
fn a_gltf_that_multiplies_itself_is_refused() {
    let mut copies = gltf(&[], &[(100_000, "VEC3", None), (0, "VEC3", None)]);
    copies["nodes"][0]["extensions"] = json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 1}}});
    copies["meshes"][0]["primitives"] = repeated(json!({"attributes": {"POSITION": 2}}), 100);
    assert_refused("copies.gltf", copies.to_string(), "160 million numbers");

    let mut zeros = gltf(&[], &[(50_000_000, "VEC3", None)]);
    zeros["meshes"][0]["primitives"][0]["attributes"]["NORMAL"] = json!(1);
    assert_refused("zeros.gltf", zeros.to_string(), "2 million triangles");

    let times = floats((0..2000_u16).map(|key| 5.0 * f32::from(key)));
    let mut curves = gltf(&times, &[(2000, "SCALAR", Some(1)), (6000, "VEC3", None)]);
    curves["animations"] = json!([{
        "samplers": [{"input": 1, "output": 2, "interpolation": "CUBICSPLINE"}],
        "channels": repeated(json!({"target": {"node": 0, "path": "translation"}}), 100),
    }]);
    assert_refused("curves.gltf", curves.to_string(), "3 million poses");
    curves["animations"] = repeated(json!({}), 3000);
    assert_refused("clips.gltf", curves.to_string(), "2,048 clips");

    assert_refused("nodes.gltf", format!(r#"{{"nodes": [{}{{}}]}}"#, "{},".repeat(2_000_000)), "2 million objects");
}

#[test]
fn a_long_chain_of_nodes_is_read() {
    let mut chain = gltf(&[], &[]);
    chain["nodes"] = (1..=50_000).map(|next| json!({"children": [next]})).chain([json!({"mesh": 0})]).collect();
    assert_eq!(with_file("chain.gltf", chain.to_string(), read_model).unwrap().meshes.len(), 1);
}

#[test]
fn textures_past_the_limit_are_left_out() {
    let mut picture = Vec::new();
    let mut encoder = png::Encoder::new(&mut picture, 10_000, 10_000);
    encoder.set_depth(png::BitDepth::One);
    encoder.write_header().unwrap().write_image_data(&vec![0; 10_000 * 10_000 / 8]).unwrap();
    let mut file = gltf(&picture, &[]);
    file["images"] = repeated(json!({"bufferView": 1}), 20);
    file["textures"] = (0..20).map(|image| json!({"source": image})).collect();
    file["materials"] = (0..20).map(|texture| json!({"normalTexture": {"index": texture}})).collect();
    let model = with_file("a.gltf", file.to_string(), read_model).unwrap();
    assert!(model.textures.len() == 10 && model.warnings[0].contains("1,000 megapixels"), "{:?}", model.warnings);
}

#[test]
fn a_model_gets_only_its_own_data_and_what_is_named_as_a_picture() {
    let root = tempfile::tempdir().unwrap();
    let path = |name: &str| root.path().join(name);
    std::fs::create_dir_all(path("model/.private")).unwrap();
    write_frames(&[Picture::from_fn(2, 2, |_, _| [9; 4])], 1.0, &path("skin.png")).unwrap();
    std::fs::copy(path("skin.png"), path("secret")).unwrap();
    for name in ["outside.bin", "model/own.bin", "model/.private/key"] {
        std::fs::write(path(name), corners()).unwrap();
    }
    #[cfg(unix)]
    for (target, link) in [("outside.bin", "model/link.bin"), ("secret", "model/link.png")] {
        std::os::unix::fs::symlink(path(target), path(link)).unwrap();
    }

    let with_buffer = |uri: &str| {
        let mut file = gltf(&[], &[]);
        file["buffers"] = json!([{"uri": uri}]);
        std::fs::write(path("model/a.gltf"), file.to_string()).unwrap();
        read_model(&path("model/a.gltf")).map_err(|error| error.to_string())
    };
    assert!(with_buffer("OWN.bin").is_ok());
    let absolute = path("outside.bin").display().to_string();
    let address = format!("file://{absolute}");
    for uri in ["../outside.bin", "%2e%2e/outside.bin", "link.bin", ".private/key", absolute.as_str(), address.as_str()]
    {
        assert!(with_buffer(uri).unwrap_err().contains("is not in its folder"), "{uri}");
    }

    let with_texture = |name: &str| -> Model {
        std::fs::write(path("model/a.mtl"), format!("newmtl a\nmap_Kd {name}\n")).unwrap();
        std::fs::write(path("model/a.obj"), format!("mtllib a.mtl\n{TRIANGLE}")).unwrap();
        read_model(&path("model/a.obj")).unwrap()
    };
    assert_eq!(with_texture("../skin.png").textures.len(), 1);
    let absolute = path("skin.png").display().to_string();
    for name in ["../secret", "link.png", absolute.as_str()] {
        let model = with_texture(name);
        assert!(model.textures.is_empty() && model.warnings[0].contains("was left out"), "{name}");
    }
}

#[test]
fn an_mtl_that_is_named_many_times_counts_once() {
    let model = with_file("a.obj", format!("{}{TRIANGLE}", "mtllib a.mtl\n".repeat(2000)), |file| {
        std::fs::write(file.with_extension("mtl"), format!("newmtl a\nKd 1 0 0\n#{}", "-".repeat(1 << 20))).unwrap();
        read_model(file).unwrap()
    });
    assert!(model.warnings.is_empty() && model.materials[0].base_colour() == [1.0, 0.0, 0.0]);
}

#[test]
fn a_face_that_claims_too_many_corners_is_refused() {
    assert_refused("a.off", "OFF 3 1\n0 0 0\n1 0 0\n0 1 0\n4000000000 0 1 2\n", "2 million triangles");
    let header = "ply\nformat ascii 1.0\nelement face 1\nproperty list uint int vertex_indices\nend_header\n";
    assert_refused("a.ply", format!("{header}4000000000 0 1 2\n"), "160 million numbers");
}

#[test]
fn a_saved_creature_is_measured_before_it_is_built() {
    let packed = |triangles: &str, materials: &str| {
        let surface = format!(r#""surface": {{"positions": [], "triangles": [{triangles}]}}"#);
        let part = format!(r#"{{{surface}, "look": {{"materials": [{materials}], "textures": []}}}}"#);
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        write!(packer, r#"{{"format": "doodlebone", "version": 2, "document": {{"parts": [{part}]}}}}"#).unwrap();
        packer.finish().unwrap()
    };
    let many = |item: &str| vec![item; 2_000_001].join(",");
    assert_refused("a.doodlebone", packed(&many("[0,0,0]"), ""), "2 million triangles");
    assert_refused("a.doodlebone", packed("", &many("{}")), "2 million objects");
    assert_refused("a.doodlebone", packed("", &format!("{}{}", "[".repeat(9999), "]".repeat(9999))), "recursion limit");
}

#[test]
fn a_recipe_is_refused_before_any_step_runs() {
    let refusal = |text: String| Recipe::parse(text.as_bytes()).unwrap_err().to_string();
    let sketch = |stroke: String| format!(r#"{{"steps": [{{"op": "sketch", "stroke": [{stroke}]}}]}}"#);
    assert!(
        refusal(sketch(vec!["[0,0]"; 100_001].join(","))).contains("step 1 (sketch): the stroke has 100001 points")
    );
    assert!(refusal(sketch(format!("{}{}", "[".repeat(9999), "]".repeat(9999)))).contains("recursion limit"));
    assert!(refusal(r#"{"Step": []}"#.into()).contains("unknown field `Step`; did you mean `steps`?"));
}

#[test]
fn tags_read_the_same_however_an_editor_saved_them() {
    let text = "\u{feff}{\r\n\"neck\": [0, 1, 0]\r\n}\r\n";
    let utf16 = |to_bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>();
    for bytes in [text.as_bytes().to_vec(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
        assert_eq!(with_file("tags.json", bytes, read_tags).unwrap()["neck"].y, 1.0);
    }
    let slip = with_file("tags.json", r#"{"pelvs": [0, 0, 0]}"#, read_tags).unwrap_err();
    assert!(slip.to_string().contains("did you mean `pelvis`?"), "{slip}");
}
