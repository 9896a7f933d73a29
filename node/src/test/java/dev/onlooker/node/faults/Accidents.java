package dev.onlooker.node.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import java.util.Random;

/**
 * The faults that take a store back in time. Each loses cosignatures that clients have received,
 * while a log keeps offering their rivals.
 *
 * <p>No design can save a cosignature that has reached no other node. So just before each loss the
 * node's logs pause, until another node has stored its heads.
 */
record Accidents(Network network, Traffic traffic, Relay relay, Random random) {
  private interface Loss {
    void happen() throws Exception;
  }

  /** Half the time, the first that the node hears of its peer is a proxy's error. */
  void restore(Subject node) throws Exception {
    node.backUp();
    lose(node, node::restore, () -> failTheProxyAtFirst(node));
  }

  /** It carries no mark, so it is safe only if the peer answers at the start. */
  void copyBack(Subject node) throws Exception {
    node.snapshot();
    lose(node, node::copyBack, () -> {});
  }

  /** The others are told of the new key only once the node has been restored, and is waiting. */
  void rotateKey(Subject node) throws Exception {
    node.setClock(0);
    traffic.checker.knowWitness(node.rotateKey());
    node.backUp();
    lose(node, node::restore, () -> tellOfNewKey(node));
  }

  private void tellOfNewKey(Subject node) throws Exception {
    node.awaitState("waiting");
    for (Subject other : network.nodes) {
      if (other != node) {
        network.configure(other);
        other.kill();
      }
    }
  }

  void promoteAStaleStandby() throws Exception {
    network.standby.follow(network.primary).fallBehind(network.primary);
    lose(network.onPostgres(), network::failOver, () -> {});
  }

  /** Nothing pauses and nothing is excused, since nothing may be lost. */
  void promoteASynchronousStandby() throws Exception {
    network.standby.follow(network.primary);
    network.primary.replicateSynchronously();
    // The second was begun after the change.
    network.onPostgres().awaitCosigning();
    network.onPostgres().awaitCosigning();
    network.failOver();
    network.onPostgres().awaitCosigning();
  }

  private void failTheProxyAtFirst(Subject node) throws Exception {
    if (random.nextBoolean()) {
      relay.mood = random.nextBoolean() ? Relay.Mood.NOT_FOUND : Relay.Mood.HOME_PAGE;
      node.awaitState("waiting");
      relay.mood = Relay.Mood.FAITHFUL;
    }
  }

  private void lose(Subject node, Loss loss, Loss meanwhile) throws Exception {
    node.awaitCosigning();
    Thread.sleep(100 + random.nextInt(400));
    traffic.pause(node);
    Subject other = network.remembering(node);
    Api.eventually(
        () -> assertThat(traffic.checker.notAmong(node.name, other.remembersOf(node))).isEmpty());
    traffic.checker.wentBack(node.name);
    loss.happen();
    traffic.resume(node);
    meanwhile.happen();
    Api.eventually(() -> assertThat(node.openAlerts()).contains("store-behind"));
    node.awaitState("signing");
    // The racing log has its chance before any log pays what it owes.
    Thread.sleep(200);
    Api.eventually(() -> traffic.payDebts(node));
    traffic.checker.caughtUp(node.name);
  }
}
