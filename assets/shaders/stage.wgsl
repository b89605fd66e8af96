// The stage: a backdrop, a soft ground shadow or hills, and the parts. There is no perspective, and the
// lights turn with the view.

struct Frame {
    clip_from_world: mat4x4<f32>,
    view_from_world: mat4x4<f32>,
    // Looks down on the ground: x and y span the shadow's texture, and z is the height.
    shadow_from_world: mat4x4<f32>,
    clip_from_shadow: mat4x4<f32>,
    // Takes the square from -1 to 1 to the picture on the easel.
    clip_from_poster: mat4x4<f32>,
    // xy: the size of a logical pixel in clip space.
    pixel: vec4<f32>,
    // The hills are those of `doodlebone_motion::Ground`. xyz: their origin. w: their scale.
    hills: vec4<f32>,
    // The middle of the patch that is drawn.
    focus: vec4<f32>,
    // xy: radians for a step along x and z. z: the height.
    waves: array<vec4<f32>, 3>,
}

@group(0) @binding(0) var<uniform> frame: Frame;
// A part's paint, the shadow or the poster.
@group(1) @binding(0) var picture: texture_2d<f32>;
@group(1) @binding(1) var picture_sampler: sampler;

// A part's vertices come from the skinning's `posed`.
struct Tint {
    // x: how much the part glows under the pointer. y: 1 to show weights, by the picture.
    @location(6) mood: vec4<f32>,
    // The point that the part swells from, and its present scale.
    @location(7) swell: vec4<f32>,
}

fn world_position(vertex: Vertex, tint: Tint) -> vec4<f32> {
    return vec4(mix(tint.swell.xyz, vertex.position.xyz, tint.swell.w), 1.0);
}

fn seen_normal(vertex: Vertex) -> vec3<f32> {
    return (frame.view_from_world * vec4(vertex.normal.xyz, 0.0)).xyz;
}

struct Skin {
    @builtin(position) clip: vec4<f32>,
    @location(0) normal: vec3<f32>,
    @location(1) colour: vec4<f32>,
    @location(2) @interpolate(perspective, centroid) uv: vec2<f32>,
    @location(3) seen: vec3<f32>,
}

@vertex
fn body_vertex(input: Unposed, tint: Tint) -> Skin {
    let vertex = posed(input);
    let shows_weights = tint.mood.y > 0.0;
    let uv = select(vec2(vertex.position.w, vertex.normal.w), vec2(vertex.colour.a, 0.5), shows_weights);
    let colour = vec4(select(vertex.colour.rgb, vec3(1.0), shows_weights), tint.mood.x);
    let position = world_position(vertex, tint);
    return Skin(frame.clip_from_world * position, seen_normal(vertex), colour, uv, (frame.view_from_world * position).xyz);
}

@fragment
fn body_fragment(skin: Skin) -> @location(0) vec4<f32> {
    return lit(skin, normalize(skin.normal), textureSampleLevel(picture, picture_sampler, skin.uv, 0.0).rgb);
}

// An imported mesh may show its back, have normals that point inwards or none at all, and have holes.
@fragment
fn imported_fragment(skin: Skin) -> @location(0) vec4<f32> {
    let texel = textureSampleLevel(picture, picture_sampler, skin.uv, 0.0);
    let facet = normalize(cross(normalize(dpdy(skin.seen)), normalize(dpdx(skin.seen))));
    if texel.a < 0.4 {
        discard;
    }
    let own = select(skin.normal, -skin.normal, dot(skin.normal, facet) < 0.0);
    return lit(skin, normalize(own + 1e-4 * facet), texel.rgb);
}

fn lit(skin: Skin, normal: vec3<f32>, texel: vec3<f32>) -> vec4<f32> {
    let base = skin.colour.rgb * texel;
    // Light wraps far round the body, and shade is a deeper hue rather than grey, as on soft vinyl.
    let light = smoothstep(-0.55, 1.05, dot(normal, vec3(-0.42, 0.62, 0.66)));
    let shade = base * (0.26 + 0.30 * base) + vec3(0.012, 0.0, 0.03);
    var colour = mix(shade, base * 1.04, light);
    let gloss = max(dot(normal, vec3(-0.28, 0.42, 0.863)), 0.0);
    colour += vec3(1.0, 0.96, 0.9) * (0.10 * pow(gloss, 10.0) + 0.10 * pow(gloss, 70.0));
    let edge = 1.0 - max(normal.z, 0.0);
    let rim = edge * edge * edge * smoothstep(-0.4, 0.9, dot(normal.xy, vec2(0.8, -0.6)));
    colour += mix(base, vec3(1.0, 0.9, 0.8), 0.45) * 0.42 * rim;
    return vec4(colour * (1.0 + 0.12 * skin.colour.a), 1.0);
}

// The back faces of the part, pushed outwards, show as a line round it.
@vertex
fn outline_vertex(input: Unposed, tint: Tint) -> @builtin(position) vec4<f32> {
    let vertex = posed(input);
    let outwards = normalize(seen_normal(vertex) + vec3(0.0, 0.0, 1e-6)).xy;
    return frame.clip_from_world * world_position(vertex, tint) + vec4(outwards * frame.pixel.xy * 4.0, 0.0, 0.0);
}

@fragment
fn outline_fragment() -> @location(0) vec4<f32> {
    return vec4(1.0);
}

struct Caster {
    @builtin(position) clip: vec4<f32>,
    @location(0) height: f32,
}

@vertex
fn caster_vertex(input: Unposed, tint: Tint) -> Caster {
    let vertex = posed(input);
    let place = frame.shadow_from_world * world_position(vertex, tint);
    return Caster(vec4(place.xy, 0.5, 1.0), place.z);
}

// What is near the ground casts the darkest shadow.
@fragment
fn caster_fragment(caster: Caster) -> @location(0) vec4<f32> {
    return vec4(0.4 + 0.6 * exp(-5.0 * max(caster.height, 0.0)));
}

struct Sheet {
    @builtin(position) clip: vec4<f32>,
    @location(0) uv: vec2<f32>,
}

fn corner(index: u32) -> vec2<f32> {
    return array(vec2(-1.0, -1.0), vec2(1.0, -1.0), vec2(1.0, 1.0), vec2(-1.0, -1.0), vec2(1.0, 1.0), vec2(-1.0, 1.0))[index];
}

@vertex
fn screen_vertex(@builtin(vertex_index) index: u32) -> Sheet {
    return Sheet(vec4(corner(index), 0.0, 1.0), corner(index) * vec2(0.5, -0.5) + 0.5);
}

@fragment
fn blur_fragment(sheet: Sheet) -> @location(0) vec4<f32> {
    let texel = 1.0 / vec2<f32>(textureDimensions(picture));
    var sum = vec2(0.0);
    for (var y = -3.0; y <= 3.0; y += 1.0) {
        for (var x = -3.0; x <= 3.0; x += 1.0) {
            let seen = textureSampleLevel(picture, picture_sampler, sheet.uv + vec2(x, y) * 1.5 * texel, 0.0).r;
            sum += vec2(seen, 1.0) * exp(-(x * x + y * y) / 5.0);
        }
    }
    return vec4(sum.x / sum.y);
}

@fragment
fn backdrop_fragment(sheet: Sheet) -> @location(0) vec4<f32> {
    let from_middle = (sheet.uv - vec2(0.5, 0.38)) * vec2(1.0, 1.15);
    return vec4(mix(vec3(1.0, 0.92, 0.79), vec3(0.97, 0.74, 0.56), 1.4 * dot(from_middle, from_middle)), 1.0);
}

@vertex
fn ground_vertex(@builtin(vertex_index) index: u32) -> Sheet {
    return Sheet(frame.clip_from_shadow * vec4(corner(index), 0.0, 1.0), corner(index) * vec2(0.5, -0.5) + 0.5);
}

@fragment
fn ground_fragment(sheet: Sheet) -> @location(0) vec4<f32> {
    return vec4(0.30, 0.15, 0.10, 0.62 * textureSample(picture, picture_sampler, sheet.uv).r);
}

const HILL_CELLS = 64u;
// In the hills' scale: how far they are drawn from the focus.
const HILL_REACH = 5.0;

struct Hill {
    @builtin(position) clip: vec4<f32>,
    // From the hills' origin, in their scale.
    @location(0) place: vec3<f32>,
    @location(1) slope: vec2<f32>,
    @location(2) shadow: vec2<f32>,
}

@vertex
fn hills_vertex(@builtin(vertex_index) index: u32) -> Hill {
    // The grid moves by whole cells, so that it does not swim.
    let side = 2.2 * HILL_REACH * frame.hills.w / f32(HILL_CELLS);
    let cell = vec2(f32(index / 6u % HILL_CELLS), f32(index / 6u / HILL_CELLS)) - f32(HILL_CELLS) / 2.0;
    let at = (round((frame.focus.xz - frame.hills.xz) / side) + cell + 0.5 + 0.5 * corner(index % 6u)) * side;
    var height = 0.0;
    var slope = vec2(0.0);
    for (var wave = 0; wave < 3; wave++) {
        let own = frame.waves[wave];
        height += own.z * sin(dot(own.xy, at));
        slope += own.xy * own.z * cos(dot(own.xy, at));
    }
    let place = vec3(at.x, height, at.y);
    let world = vec4(frame.hills.xyz + place, 1.0);
    return Hill(frame.clip_from_world * world, place / frame.hills.w, slope, (frame.shadow_from_world * world).xy);
}

@fragment
fn hills_fragment(hill: Hill) -> @location(0) vec4<f32> {
    let sun = smoothstep(-0.22, 0.22, dot(hill.slope, vec2(0.75, -0.55)) + 0.7 * hill.place.y);
    var colour = mix(vec3(0.25, 0.50, 0.17), vec3(0.56, 0.76, 0.27), sun);
    // A flower in some of the squares of a grid shows that the ground goes by.
    let square = floor(hill.place.xz * 2.2);
    let chance = fract(sin(vec3(dot(square, vec2(12.9, 78.2)), dot(square, vec2(39.3, 11.1)), dot(square, vec2(73.1, 52.2)))) * 437.5);
    let off = fract(hill.place.xz * 2.2) - 0.15 - 0.7 * chance.xy;
    let petals = 0.085 + 0.022 * cos(5.0 * atan2(off.y, off.x) + 20.0 * chance.x);
    let soft = length(fwidth(hill.place.xz)) * 1.3;
    let petal = select(vec3(1.0, 0.96, 0.88), vec3(1.0, 0.55, 0.62), chance.z < 0.15);
    let flower = mix(vec3(1.0, 0.72, 0.12), petal, smoothstep(-soft, soft, length(off) - 0.03));
    colour = mix(colour, flower, smoothstep(-soft, soft, petals - length(off)) * f32(chance.z < 0.45));
    let shade = textureSample(picture, picture_sampler, hill.shadow * vec2(0.5, -0.5) + 0.5).r;
    colour *= 1.0 - 0.6 * shade * f32(max(abs(hill.shadow.x), abs(hill.shadow.y)) < 1.0);
    let far = distance(hill.place.xz, (frame.focus.xz - frame.hills.xz) / frame.hills.w);
    return vec4(colour, 1.0 - smoothstep(0.55 * HILL_REACH, HILL_REACH, far));
}

@vertex
fn poster_vertex(@builtin(vertex_index) index: u32) -> Sheet {
    let clip = frame.clip_from_poster * vec4(corner(index), 0.0, 1.0);
    return Sheet(vec4(clip.xy, 0.0, 1.0), corner(index) * vec2(0.5, -0.5) + 0.5);
}

@fragment
fn poster_fragment(sheet: Sheet) -> @location(0) vec4<f32> {
    return textureSample(picture, picture_sampler, sheet.uv);
}
