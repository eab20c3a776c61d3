#pragma once

#include <string>
#include <vector>

#include "formats/pnml/labels.hpp"

namespace pidmc::pnml {

/// A PNML net without its pages, reference nodes, subprocesses and components.
struct Graph {
  struct Vertex {
    Node element;
    std::string id;
    std::string name;  ///< unique among the places, or among the transitions
  };

  struct Edge {
    Node element;
    uint32_t place = 0;
    uint32_t transition = 0;
    bool fromPlace = true;
  };

  std::string name;
  std::string component;  ///< the id of the net, if it is TAPAAL's only component
  std::vector<Vertex> places;
  std::vector<Vertex> transitions;
  std::vector<Edge> arcs;
  std::vector<Node> declarations;
  std::vector<Node> tokenColours;  ///< PIPE's
  std::vector<Node> finalMarkings;
};

/// The net with the id or name `wanted`, which may be empty if the file holds only one.
Graph flatten(Node root, const std::string& wanted, const Labels& labels, input::Reporter& reporter);

/// Names each vertex by its id or, where an editor made that up, by the label that its user sees.
void chooseNames(std::vector<Graph::Vertex>& vertices);

}  // namespace pidmc::pnml
