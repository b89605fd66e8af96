// Prints the milliseconds that CGAL's mean curvature flow takes to find a mesh's skeleton. Reading the
// mesh does not count. It prints nothing for a mesh that CGAL cannot take.

#include <CGAL/Polygon_mesh_processing/connected_components.h>
#include <CGAL/Simple_cartesian.h>
#include <CGAL/Surface_mesh.h>
#include <CGAL/extract_mean_curvature_flow_skeleton.h>

#include <chrono>
#include <iostream>

using Mesh = CGAL::Surface_mesh<CGAL::Simple_cartesian<double>::Point_3>;

int main(int count, char** arguments) {
  Mesh mesh;
  if (count != 2 || !CGAL::IO::read_polygon_mesh(arguments[1], mesh) || !CGAL::is_closed(mesh)) return 0;
  auto pieces = mesh.add_property_map<Mesh::Face_index, std::size_t>().first;
  if (CGAL::Polygon_mesh_processing::connected_components(mesh, pieces) != 1) return 0;

  CGAL::Mean_curvature_flow_skeletonization<Mesh>::Skeleton skeleton;
  const auto start = std::chrono::steady_clock::now();
  CGAL::extract_mean_curvature_flow_skeleton(mesh, skeleton);
  std::cout << std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
}
