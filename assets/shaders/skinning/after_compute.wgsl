// For a vertex shader, when the compute pass has posed the vertices.

alias Unposed = Vertex;

fn posed(vertex: Unposed) -> Vertex {
    return vertex;
}
