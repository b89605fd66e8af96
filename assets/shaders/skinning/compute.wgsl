// Poses one vertex for each invocation.

@group(0) @binding(0) var<storage, read> rest: array<Vertex>;
@group(0) @binding(1) var<storage, read> bindings: array<Binding>;
@group(0) @binding(2) var<storage, read> bones: array<Bone>;
@group(0) @binding(3) var<storage, read_write> posed: array<Vertex>;

fn bone_at(index: u32) -> Bone {
    return bones[index];
}

@compute @workgroup_size(128)
fn pose(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x < arrayLength(&rest) {
        posed[id.x] = blended(rest[id.x], bindings[id.x]);
    }
}
