// Reads "nodes links" and then "tail head capacity" lines. Prints the seconds that LEMON's
// Gomory-Hu tree takes, the megabytes that it adds, and the tree's weights.
#include <lemon/gomory_hu.h>
#include <lemon/smart_graph.h>

#include <chrono>
#include <fstream>
#include <iostream>
#include <string>

using Graph = lemon::SmartGraph;
using Capacities = Graph::EdgeMap<long long>;

static double peak_megabytes() {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != "VmHWM:") {
  }
  double kilobytes = 0;
  status >> kilobytes;
  return kilobytes / 1024;
}

int main() {
  int nodes, links;
  std::cin >> nodes >> links;
  Graph graph;
  Capacities capacities(graph);
  for (int node = 0; node < nodes; ++node) graph.addNode();
  for (int tail, head; links-- > 0 && std::cin >> tail >> head;)
    std::cin >> capacities[graph.addEdge(graph.nodeFromId(tail), graph.nodeFromId(head))];

  const double before = peak_megabytes();
  const auto started = std::chrono::steady_clock::now();
  lemon::GomoryHu<Graph, Capacities> tree(graph, capacities);
  tree.run();
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - started;

  std::cout << taken.count() << ' ' << peak_megabytes() - before << '\n';
  for (Graph::NodeIt node(graph); node != lemon::INVALID; ++node)
    if (tree.predNode(node) != lemon::INVALID) std::cout << tree.predValue(node) << '\n';
}
