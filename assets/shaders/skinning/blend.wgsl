// Poses one vertex, given a `bone_at`. `doodlebone_rig::skin` is the reference for this.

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
    // x: 1 on the marked bone. y: how far shut the eyes are. z: 1 for linear blending.
    mark: vec4<f32>,
}

fn turned(turn: vec4<f32>, vector: vec3<f32>) -> vec3<f32> {
    return vector + 2.0 * cross(turn.xyz, cross(turn.xyz, vector) + turn.w * vector);
}

fn carried(by: Motion, point: vec3<f32>) -> vec3<f32> {
    return turned(by.real, point) + 2.0 * (by.real.w * by.dual.xyz - by.dual.w * by.real.xyz + cross(by.real.xyz, by.dual.xyz));
}

fn blended(rest: Vertex, binding: Binding) -> Vertex {
    let strongest = bone_at(binding.bones.x);
    let at = vec4(rest.position.xyz + binding.lid.xyz * strongest.mark.y, 1.0);
    // With the marked bone's weight.
    var position = vec4(0.0);
    var normal = vec3(0.0);
    if strongest.mark.z > 0.0 {
        for (var place = 0; place < 4; place++) {
            let bone = bone_at(binding.bones[place]);
            position += vec4(carried(bone.motion, at * bone.strain), bone.mark.x) * binding.weights[place];
            normal += turned(bone.motion.real, rest.normal.xyz) * binding.weights[place];
        }
    } else {
        var sum = Motion();
        for (var place = 0; place < 4; place++) {
            let bone = bone_at(binding.bones[place]);
            let weight = binding.weights[place];
            let share = select(weight, -weight, dot(bone.motion.real, strongest.motion.real) < -1e-4);
            sum.real += bone.motion.real * share;
            sum.dual += bone.motion.dual * share;
            position += vec4(at * bone.strain, bone.mark.x) * weight;
        }
        let motion = Motion(sum.real / length(sum.real), sum.dual / length(sum.real));
        position = vec4(carried(motion, position.xyz), position.w);
        normal = turned(motion.real, rest.normal.xyz);
    }
    return Vertex(vec4(position.xyz, rest.position.w), vec4(normal, rest.normal.w), vec4(rest.colour.rgb, position.w));
}
