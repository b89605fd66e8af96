// Poses one vertex for each invocation. `doodlebone_rig::skin` is the reference for this.

// The fourth numbers of the position and the normal are the texture coordinates, and pass through.
// The fourth of a posed colour is the weight of the marked bone.
struct Vertex {
    position: vec4<f32>,
    normal: vec4<f32>,
    colour: vec4<f32>,
}

struct Binding {
    bones: vec4<u32>,
    // The largest first.
    weights: vec4<f32>,
    // How the vertex moves when the eyes shut.
    lid: vec4<f32>,
}

// A rigid transform, as a unit dual quaternion.
struct Motion {
    real: vec4<f32>,
    dual: vec4<f32>,
}

struct Bone {
    motion: Motion,
    // The rows of the scaling that comes before the motion.
    strain: mat3x4<f32>,
    // x: 1 on the marked bone. y: how far shut the eyes are.
    mark: vec4<f32>,
}

@group(0) @binding(0) var<storage, read> rest: array<Vertex>;
@group(0) @binding(1) var<storage, read> bindings: array<Binding>;
@group(0) @binding(2) var<storage, read> bones: array<Bone>;
@group(0) @binding(3) var<storage, read_write> posed: array<Vertex>;

fn turned(turn: vec4<f32>, vector: vec3<f32>) -> vec3<f32> {
    return vector + 2.0 * cross(turn.xyz, cross(turn.xyz, vector) + turn.w * vector);
}

fn carried(by: Motion, point: vec3<f32>) -> vec3<f32> {
    return turned(by.real, point) + 2.0 * (by.real.w * by.dual.xyz - by.dual.w * by.real.xyz + cross(by.real.xyz, by.dual.xyz));
}

fn rest_position(index: u32) -> vec4<f32> {
    return vec4(rest[index].position.xyz + bindings[index].lid.xyz * bones[0].mark.y, 1.0);
}

fn write(index: u32, position: vec3<f32>, normal: vec3<f32>, marked: f32) {
    let own = rest[index];
    posed[index] = Vertex(vec4(position, own.position.w), vec4(normal, own.normal.w), vec4(own.colour.rgb, marked));
}

@compute @workgroup_size(128)
fn dual_quaternion(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= arrayLength(&rest) {
        return;
    }
    let vertex = rest[id.x];
    let binding = bindings[id.x];
    let at = rest_position(id.x);
    let strongest = bones[binding.bones.x].motion.real;
    var sum = Motion();
    var strained = vec4(0.0);
    for (var place = 0; place < 4; place++) {
        let bone = bones[binding.bones[place]];
        let weight = binding.weights[place];
        let share = select(weight, -weight, dot(bone.motion.real, strongest) < -1e-4);
        sum.real += bone.motion.real * share;
        sum.dual += bone.motion.dual * share;
        strained += vec4(at * bone.strain, bone.mark.x) * weight;
    }
    let motion = Motion(sum.real / length(sum.real), sum.dual / length(sum.real));
    write(id.x, carried(motion, strained.xyz), turned(motion.real, vertex.normal.xyz), strained.w);
}

@compute @workgroup_size(128)
fn linear_blend(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= arrayLength(&rest) {
        return;
    }
    let vertex = rest[id.x];
    let binding = bindings[id.x];
    let at = rest_position(id.x);
    var position = vec4(0.0);
    var normal = vec3(0.0);
    for (var place = 0; place < 4; place++) {
        let bone = bones[binding.bones[place]];
        let strained = at * bone.strain;
        position += vec4(carried(bone.motion, strained), bone.mark.x) * binding.weights[place];
        normal += turned(bone.motion.real, vertex.normal.xyz) * binding.weights[place];
    }
    write(id.x, position.xyz, normal, position.w);
}
