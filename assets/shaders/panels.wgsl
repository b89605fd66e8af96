// Takes the place of bevy_egui's shader. That one converts colours to linear light while they are
// premultiplied by alpha, which gives every pale shape a dark fringe.

struct Placement {
    scale: vec2<f32>,
    shift: vec2<f32>,
}

@group(0) @binding(0) var<uniform> placement: Placement;
@group(1) @binding(0) var atlas: texture_2d<f32>;
@group(1) @binding(1) var atlas_sampler: sampler;

struct Corner {
    @builtin(position) clip: vec4<f32>,
    @location(0) uv: vec2<f32>,
    @location(1) tint: vec4<f32>,
}

@vertex
fn vs_main(@location(0) at: vec2<f32>, @location(1) uv: vec2<f32>, @location(2) tint: vec4<f32>) -> Corner {
    return Corner(vec4(at * placement.scale + placement.shift, 0.0, 1.0), uv, tint);
}

@fragment
fn fs_main(corner: Corner) -> @location(0) vec4<f32> {
    let texel = textureSample(atlas, atlas_sampler, corner.uv);
    let encoded = select(1.055 * pow(texel.rgb, vec3(1.0 / 2.4)) - 0.055, texel.rgb * 12.92, texel.rgb < vec3(0.0031308));
    let alpha = texel.a * corner.tint.a;
    let straight = min(encoded * corner.tint.rgb / max(alpha, 1e-4), vec3(1.0));
    let light = select(pow((straight + 0.055) / 1.055, vec3(2.4)), straight / 12.92, straight < vec3(0.04045));
    return vec4(light * alpha, alpha);
}
