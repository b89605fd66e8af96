// Poses one vertex for each invocation. `doodlebone_rig::skin` is the reference for this.

// The fourth numbers of the position and the normal are the texture coordinates, and pass through.
struct RestVertex {
    position: vec4<f32>,
    normal: vec4<f32>,
    bones: vec4<u32>,
    // The largest first.
    weights: vec4<f32>,
}

struct PosedVertex {
    position: vec4<f32>,
    normal: vec4<f32>,
}

// A rigid transform, as a unit dual quaternion.
struct Bone {
    real: vec4<f32>,
    dual: vec4<f32>,
}

@group(0) @binding(0) var<storage, read> rest: array<RestVertex>;
@group(0) @binding(1) var<storage, read> bones: array<Bone>;
@group(0) @binding(2) var<storage, read_write> posed: array<PosedVertex>;

fn turned(turn: vec4<f32>, vector: vec3<f32>) -> vec3<f32> {
    return vector + 2.0 * cross(turn.xyz, cross(turn.xyz, vector) + turn.w * vector);
}

fn carried(bone: Bone, vertex: RestVertex) -> PosedVertex {
    let shift = 2.0 * (bone.real.w * bone.dual.xyz - bone.dual.w * bone.real.xyz + cross(bone.real.xyz, bone.dual.xyz));
    return PosedVertex(
        vec4(turned(bone.real, vertex.position.xyz) + shift, vertex.position.w),
        vec4(turned(bone.real, vertex.normal.xyz), vertex.normal.w),
    );
}

@compute @workgroup_size(64)
fn dual_quaternion(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= arrayLength(&rest) {
        return;
    }
    let vertex = rest[id.x];
    let strongest = bones[vertex.bones.x].real;
    var sum = Bone();
    for (var place = 0; place < 4; place++) {
        let bone = bones[vertex.bones[place]];
        let weight = select(vertex.weights[place], -vertex.weights[place], dot(bone.real, strongest) < -1e-4);
        sum.real += bone.real * weight;
        sum.dual += bone.dual * weight;
    }
    let norm = length(sum.real);
    posed[id.x] = carried(Bone(sum.real / norm, sum.dual / norm), vertex);
}

@compute @workgroup_size(64)
fn linear_blend(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= arrayLength(&rest) {
        return;
    }
    let vertex = rest[id.x];
    var sum = PosedVertex();
    for (var place = 0; place < 4; place++) {
        let own = carried(bones[vertex.bones[place]], vertex);
        sum.position += own.position * vertex.weights[place];
        sum.normal += own.normal * vertex.weights[place];
    }
    posed[id.x] = sum;
}
