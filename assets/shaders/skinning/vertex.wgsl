// The fourth numbers of the position and the normal are the texture coordinates, and pass through.
// The fourth of a posed colour is the weight of the marked bone.
struct Vertex {
    @location(0) position: vec4<f32>,
    @location(1) normal: vec4<f32>,
    @location(2) colour: vec4<f32>,
}
