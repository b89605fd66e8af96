// For a vertex shader that poses its own vertex, as it must in WebGL2.

// Six texels for each bone, and as many bones in a row as there is room for.
@group(2) @binding(0) var bones: texture_2d<f32>;

struct Unposed {
    @location(0) position: vec4<f32>,
    @location(1) normal: vec4<f32>,
    @location(2) colour: vec4<f32>,
    @location(3) bones: vec4<u32>,
    @location(4) weights: vec4<f32>,
    @location(5) lid: vec4<f32>,
}

fn bone_texel(first: vec2<u32>, place: u32) -> vec4<f32> {
    return textureLoad(bones, first + vec2(place, 0u), 0);
}

fn bone_at(index: u32) -> Bone {
    let width = textureDimensions(bones).x;
    let first = vec2(6u * index % width, 6u * index / width);
    let strain = mat3x4(bone_texel(first, 2u), bone_texel(first, 3u), bone_texel(first, 4u));
    return Bone(Motion(bone_texel(first, 0u), bone_texel(first, 1u)), strain, bone_texel(first, 5u));
}

fn posed(own: Unposed) -> Vertex {
    return blended(Vertex(own.position, own.normal, own.colour), Binding(own.bones, own.weights, own.lid));
}
