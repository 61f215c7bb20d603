if (index == 0) {
    debugPrintfEXT("%d fireflies, delta %.4f\n", fireflies.length(), swarm.delta);
}
