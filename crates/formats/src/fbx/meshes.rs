//! A part's mesh, with its base colours and its skin clusters.

use doodlebone_geometry::{Rigid, Vec3};
use doodlebone_paint::{Batch, Channel, Channels};

use super::tree::{Record, field, group, property};
use super::{Scene, TOP, matrix, number, vector};
use crate::names::identifier;
use crate::rigged::Rigged;
use crate::{Cause, pictures};

const UV_SET: &str = "UVMap";

fn layer(
    name: &'static str,
    label: &str,
    [mapping, reference]: [&str; 2],
    data: impl IntoIterator<Item = Record>,
) -> Record {
    let head = [
        field("Version", 101),
        field("Name", label),
        field("MappingInformationType", mapping),
        field("ReferenceInformationType", reference),
    ];
    field(name, 0).with(head).with(data)
}

/// Gives its node's id.
pub(super) fn add(scene: &mut Scene, rigged: &Rigged, index: usize, joints: &[i64]) -> Result<i64, Cause> {
    let (part, name) = (&rigged.document.parts[index], &rigged.names[index]);
    let (look, sheet) = (part.look.as_deref(), part.paint.as_ref().map(|paint| paint.sheet(&part.surface)));
    let is_painted = part.paint.as_ref().zip(look).map(|(paint, _)| paint.painted_faces());
    let batches =
        Batch::all(&part.surface, look, sheet.as_ref(), |face| is_painted.as_ref().is_none_or(|faces| faces[face]));
    let painting =
        part.paint.as_ref().zip(sheet.as_ref()).map(|(paint, sheet)| pictures::png(&paint.baked(sheet))).transpose()?;
    let node = scene.add_node("Mesh", name, &Rigid::identity());
    scene.connect(node, TOP);

    // Each corner has a normal of its own, and the index of its UV and its colour.
    let (mut corners, mut normals, mut indices, mut uvs, mut colours, mut materials) =
        (Vec::new(), Vec::<f64>::new(), Vec::new(), Vec::new(), Vec::<f64>::new(), Vec::new());
    let (smooth, mut videos, mut has_colours) = (part.surface.normals(), Vec::new(), false);
    for (material, batch) in batches.iter().enumerate() {
        let own = look.zip(batch.patch).filter(|_| !batch.is_painted);
        let (tints, first, shading) =
            (own.map(|(look, patch)| look.tints(patch, part.colour)), uvs.len() / 2, batch.normals(&smooth));
        let own_colours = own.and_then(|(_, patch)| patch.channels.get(Channel::Colour(0)));
        has_colours |= own_colours.is_some();
        for vertex in &batch.vertices {
            let [u, v] = tints.as_ref().map_or(vertex.uv, |tints| tints(vertex.own).0);
            uvs.extend([f64::from(u), 1.0 - f64::from(v)]);
            colours.extend(
                own_colours
                    .map_or(Vec3::repeat(1.0), |all| Channels::vector(all, 4, vertex.own))
                    .map(|value| value.clamp(0.0, 1.0).powf(1.0 / 2.2))
                    .push(1.0)
                    .iter(),
            );
        }
        for triangle in &batch.triangles {
            let [a, b, c] = triangle.map(|vertex| batch.vertices[vertex as usize].source);
            let flat = (part.surface.positions[b] - part.surface.positions[a])
                .cross(&(part.surface.positions[c] - part.surface.positions[a]));
            corners.extend([a as i32, b as i32, !(c as i32)]);
            indices.extend(triangle.map(|vertex| (first + vertex as usize) as i32));
            triangle.iter().for_each(|&vertex| {
                normals.extend(
                    &shading
                        .as_ref()
                        .map_or(flat.try_normalize(0.0).unwrap_or_else(Vec3::y), |own| own[vertex as usize]),
                )
            });
            materials.push(material as i32);
        }
        let texture = own.and_then(|(look, patch)| look.base_texture(patch));
        let picture = texture
            .map(|texture| (texture.bytes.as_slice(), texture.repeats()))
            .or(painting.as_deref().filter(|_| batch.is_painted).map(|bytes| (bytes, false)));
        let base = own.and_then(|(look, patch)| Some(&look.materials[patch.material?]));
        let colour = base
            .map_or(if batch.is_painted || own_colours.is_some() { [1.0; 3] } else { part.colour.linear() }, |base| {
                base.base_colour()
            });
        let label = base
            .and_then(|base| base.0["name"].as_str())
            .map_or_else(|| format!("{name}_{}", material + 1), Into::into);
        let material = add_material(scene, &label, colour, picture, &mut videos);
        scene.connect(material, node);
    }
    let by_corner = ["ByPolygonVertex", "IndexToDirect"];
    let mut layers = vec![
        layer("LayerElementNormal", "", ["ByPolygonVertex", "Direct"], [field("Normals", normals)]),
        layer("LayerElementSmoothing", "", ["ByPolygon", "Direct"], [field("Smoothing", vec![1; materials.len()])]),
        layer("LayerElementUV", UV_SET, by_corner, [field("UV", uvs), field("UVIndex", indices.clone())]),
        layer("LayerElementMaterial", "", ["ByPolygon", "IndexToDirect"], [field("Materials", materials)]),
    ];
    layers.extend(has_colours.then(|| {
        layer("LayerElementColor", "Colour", by_corner, [field("Colors", colours), field("ColorIndex", indices)])
    }));
    let listed = layers.iter().map(|layer| group("LayerElement", [field("Type", layer.name), field("TypedIndex", 0)]));
    let list = field("Layer", 0).with([field("Version", 100)]).with(listed);
    let positions: Vec<f64> = part.surface.positions.iter().flatten().copied().collect();
    let shape = [field("GeometryVersion", 124), field("Vertices", positions), field("PolygonVertexIndex", corners)];
    let geometry = scene.add(("Geometry", "Geometry", "Mesh"), name, shape.into_iter().chain(layers).chain([list]));
    scene.connect(geometry, node);
    add_skin(scene, rigged, index, geometry, joints);
    Ok(node)
}

/// `picture` is a PNG or a JPEG, and whether it repeats. `videos` has the ones that are embedded already.
fn add_material<'a>(
    scene: &mut Scene,
    name: &str,
    colour: [f32; 3],
    picture: Option<(&'a [u8], bool)>,
    videos: &mut Vec<(&'a [u8], i64, String)>,
) -> i64 {
    let finish = [
        vector(["DiffuseColor", "Color", "", "A"], Vec3::from(colour.map(f64::from))),
        number("Opacity", 1.0),
        property(["DiffuseFactor", "Number", "", "A"], &[&1.0]),
    ];
    let material = scene.add(
        ("Material", "Material", ""),
        name,
        [
            field("Version", 102),
            field("ShadingModel", "lambert"),
            field("MultiLayer", 0),
            group("Properties70", finish),
        ],
    );
    let Some((bytes, repeats)) = picture else { return material };
    let (_, video, file) = videos.iter().find(|known| known.0 == bytes).cloned().unwrap_or_else(|| {
        // Engines unpack it under this name, and two creatures' pictures must not meet.
        let mut sum = flate2::Crc::new();
        sum.update(bytes);
        let stem: String = identifier(name).chars().take(40).collect();
        let file = format!("{stem}_{:08x}.{}", sum.sum(), if bytes.starts_with(b"\x89PNG") { "png" } else { "jpg" });
        let fields = [
            field("Type", "Clip"),
            group("Properties70", [property(["Path", "KString", "XRefUrl", ""], &[&file.as_str()])]),
            field("UseMipMap", 0),
            field("Filename", file.as_str()),
            field("RelativeFilename", file.as_str()),
            field("Content", bytes),
        ];
        videos.push((bytes, scene.add(("Video", "Video", "Clip"), &file, fields), file));
        videos[videos.len() - 1].clone()
    });
    let wraps = ["WrapModeU", "WrapModeV"].map(|name| property([name, "enum", "", ""], &[&i32::from(!repeats)]));
    let uses = [property(["UVSet", "KString", "", ""], &[&UV_SET]), property(["UseMaterial", "bool", "", ""], &[&1])];
    let fields = [
        field("Type", "TextureVideoClip"),
        field("Version", 202),
        field("TextureName", format!("{file}\0\x01Texture").as_str()),
        group("Properties70", wraps.into_iter().chain(uses)),
        field("Media", format!("{file}\0\x01Video").as_str()),
        field("FileName", file.as_str()),
        field("RelativeFilename", file.as_str()),
    ];
    let texture = scene.add(("Texture", "Texture", ""), &file, fields);
    scene.connect(video, texture);
    scene.drive(texture, material, "DiffuseColor");
    material
}

/// Every joint gets a cluster, even one with no weights, so that importers take it for a bone.
fn add_skin(scene: &mut Scene, rigged: &Rigged, part: usize, geometry: i64, joints: &[i64]) {
    let mut clusters = vec![(Vec::<i32>::new(), Vec::<f64>::new()); joints.len()];
    for (vertex, (joints, weights)) in (0..).zip(rigged.weights(part)) {
        for (joint, weight) in joints.into_iter().zip(weights).filter(|own| own.1 > 0.0) {
            clusters[joint as usize].0.push(vertex);
            clusters[joint as usize].1.push(weight.into());
        }
    }
    let skin = scene.add(
        ("Deformer", "Deformer", "Skin"),
        &rigged.names[part],
        [field("Version", 101), field("Link_DeformAcuracy", 50.0)],
    );
    scene.connect(skin, geometry);
    for ((joint, &id), (vertices, weights)) in rigged.tree.joints.iter().zip(joints).zip(clusters) {
        let skinned = (!vertices.is_empty()).then(|| [field("Indexes", vertices), field("Weights", weights)]);
        let binds = [field("Transform", matrix(&joint.bind.inverse())), field("TransformLink", matrix(&joint.bind))];
        let cluster = scene.add(
            ("Deformer", "SubDeformer", "Cluster"),
            &joint.name,
            [field("Version", 100)].into_iter().chain(skinned.into_iter().flatten()).chain(binds),
        );
        scene.connect(cluster, skin);
        scene.connect(id, cluster);
    }
}
