package dev.onlooker.node.gossip;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.core.HazelcastInstanceNotActiveException;
import com.hazelcast.topic.ITopic;
import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.monitor.fork.Sighting;
import dev.onlooker.node.Api;
import dev.onlooker.node.Link;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.MovingClock;
import dev.onlooker.node.Ports;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import java.io.ObjectInputStream;
import java.io.Serializable;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Order(1)
class ClusterTest {
  @TempDir Path temp;
  @AutoClose final LogServer server = new LogServer();
  @AutoClose TestNode a;
  @AutoClose TestNode b;
  @AutoClose TestNode c;
  private final List<Integer> ports = List.of(Ports.free(), Ports.free(), Ports.free());

  @BeforeEach
  void create() throws Exception {
    a = new TestNode(temp, "a");
    b = new TestNode(temp, "b");
    c = new TestNode(temp, "c");
  }

  private String member(int index) {
    return "cluster: { listen: '127.0.0.1:%d', members: %s }\n"
        .formatted(
            ports.get(index), ports.stream().map(port -> "'127.0.0.1:" + port + "'").toList());
  }

  private String polled(Collection<SampleLog> logs, String viewer) {
    return "logs:\n"
        + logs.stream()
            .map(log -> server.polled(log, viewer).replace("50ms", "200ms"))
            .collect(Collectors.joining());
  }

  /** Other tests' members come and go in the same JVM. */
  private static boolean listensOn(HazelcastInstance member, int port) {
    try {
      return member.getConfig().getNetworkConfig().getPort() == port;
    } catch (HazelcastInstanceNotActiveException gone) {
      return false;
    }
  }

  @Test
  void aMemberThatStaysAloneSaysSoAndOneThatHazelcastStopsIsReplaced() throws Exception {
    a.clock = new MovingClock();
    Api first = a.start(member(0));
    first.awaitMembers(1);
    a.pass(Duration.ofMinutes(11));
    first.awaitAlerts("peer-unreachable fired");
    HazelcastInstance stopped =
        Hazelcast.getAllHazelcastInstances().stream()
            .filter(each -> listensOn(each, ports.get(0)))
            .findAny()
            .orElseThrow();

    stopped.getLifecycleService().terminate();

    b.start(member(1)).awaitMembers(2);
    first.awaitMembers(2);
    a.pass(Duration.ofMinutes(11));
    first.awaitAlerts("peer-unreachable resolved");
  }

  @Test
  void everyMemberProvesEveryForkAndAccusesNoHonestLog() throws Exception {
    var forking = new LinkedHashMap<SampleLog, int[]>();
    var honest = new ArrayList<SampleLog>();
    for (HeadFormat format : HeadFormat.values()) {
      for (int[] sizes : new int[][] {{9, 9}, {7, 12}, {12, 7}, {8, 13}, {13, 8}}) {
        forking.put(TestNode.sampleLog(format + "/" + sizes[0] + "/" + sizes[1], format, 5), sizes);
      }
      honest.add(TestNode.sampleLog(format + "/honest", format, 5));
    }
    List<SampleLog> all = Stream.concat(forking.keySet().stream(), honest.stream()).toList();
    SampleLog pushed = TestNode.sampleLog("pushed", HeadFormat.CHECKPOINT, 9);
    Function<String, String> logs = viewer -> polled(all, viewer) + TestNode.pushing(pushed);
    List<Api> members =
        List.of(
            a.start(member(0) + logs.apply("a")),
            b.start(member(1) + logs.apply("b")),
            c.start(member(2) + logs.apply("c")));
    for (Api api : members) {
      api.awaitMembers(3);
      all.forEach(log -> api.awaitSize(log.log(), 5));
    }

    // No member can tell by itself: each branch extends all that its viewers have seen.
    forking.forEach(
        (log, sizes) -> {
          synchronized (log) {
            log.grow(sizes[0] - 5);
            log.fork("c", 5, sizes[1]);
          }
        });
    pushed.fork("c", 5, 9);
    a.api().push(pushed, "", 0, 9).join();
    c.api().push(pushed, "c", 0, 9).join();
    for (int step = 0; step < 8; step++) {
      honest.forEach(log -> log.grow(3));
      members.get(step % 3).awaitSize(honest.get(0).log(), honest.get(0).size());
    }

    for (Api api : members) {
      for (var fork : forking.entrySet()) {
        Evidence evidence = api.awaitSplitView(fork.getKey().log());
        assertThat(
                new int[] {
                  (int) evidence.smaller().head().size(), (int) evidence.larger().head().size()
                })
            .containsExactlyInAnyOrder(fork.getValue());
      }
      api.awaitSplitView(pushed.log());
      honest.forEach(log -> api.awaitSize(log.log(), log.size()));
      assertThat(api.alerts()).hasSize(forking.size() + 1);
    }
  }

  @Test
  void aLateOrRestartedMemberCatchesUpAndALoneOneGoesOn() throws Exception {
    SampleLog first = TestNode.sampleLog("first", HeadFormat.CHECKPOINT, 9);
    SampleLog second = TestNode.sampleLog("second", HeadFormat.AGTP, 9);
    List<SampleLog> logs = List.of(first, second);
    first.fork("b", 4, 12);
    a.start(member(0) + polled(logs, "a")).awaitSize(first.log(), 9);
    b.start(member(1) + polled(logs, "b")).awaitSplitView(first.log());
    a.api().awaitSplitView(first.log());
    b.close();

    // With b gone, only a's stored evidence can tell c.
    c.start(member(2) + polled(logs, "c")).awaitSplitView(first.log());

    c.close();
    a.api().awaitMembers(1);
    second.fork("a", 0, 30);
    first.grow(5);
    a.api().awaitSize(first.log(), 14);
    a.api().awaitSplitView(second.log());
    assertThat(a.api().get("/readyz").status()).isEqualTo(200);

    c.start(member(2) + polled(logs, "c")).awaitSplitView(second.log());
    assertThat(c.api().alerts()).hasSize(2);
  }

  @Test
  void aPartitionOnlyDelaysTheAlert() throws Exception {
    SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 5);
    try (var toA = new Link(ports.get(0));
        var toB = new Link(ports.get(1))) {
      String cluster =
          "cluster: { listen: '127.0.0.1:%d', advertise: '127.0.0.1:%d', members: ['127.0.0.1:"
              + toA.port
              + "', '127.0.0.1:"
              + toB.port
              + "'] }\n";
      a.start(cluster.formatted(ports.get(0), toA.port) + polled(List.of(log), "a"));
      b.start(cluster.formatted(ports.get(1), toB.port) + polled(List.of(log), "b"));
      List<Api> members = List.of(a.api(), b.api());
      members.forEach(api -> api.awaitMembers(2));
      members.forEach(api -> api.awaitSize(log.log(), 5));

      List.of(toA, toB).forEach(link -> link.cut(true));
      members.forEach(api -> api.awaitMembers(1));
      log.fork("b", 5, 8);
      log.grow(3);
      a.api().awaitSize(log.log(), 8);
      b.api().awaitSize(log.log(), 11);
      members.forEach(api -> assertThat(api.alerts()).isEmpty());

      List.of(toA, toB).forEach(link -> link.cut(false));
      for (Api api : members) {
        api.awaitSplitView(log.log());
      }
      a.close();
      b.close();
    }
  }

  /** Notes whether it has ever been deserialized. */
  private static final class Tripwire implements Serializable {
    static volatile boolean tripped;

    private void readObject(ObjectInputStream unused) {
      tripped = true;
    }
  }

  @Test
  void nothingThatAMemberSaysIsTrusted() throws Exception {
    SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 9);
    SampleLog impostor = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 0);
    Api api = a.start(member(0) + "logs:\n" + TestNode.pushing(log));
    api.push(log, "", 0, 5).join();
    Function<Hash, Sighting> forged =
        root -> {
          try {
            return new Sighting(
                impostor.log().open(impostor.sign(new TreeState(5, root)).toArray()), null, null);
          } catch (Exception e) {
            throw new AssertionError(e);
          }
        };
    Sighting one = forged.apply(Hash.EMPTY_TREE);
    String evidence =
        EvidenceFile.write(
            Evidence.of(one, forged.apply(Hash.leaf(new byte[0])), null).orElseThrow());

    var self = new Address("127.0.0.1", ports.get(1));
    HazelcastInstance liar =
        Hazelcast.newHazelcastInstance(
            MemberSettings.of(
                new Config.Cluster(
                    "onlooker", self, self, List.of(new Address("127.0.0.1", ports.get(0)))),
                "liar"));
    try {
      api.awaitMembers(2);
      ITopic<Object> topic = liar.getTopic("onlooker-gossip");
      topic.publish(new Tripwire());
      topic.publish("not JSON".getBytes(UTF_8));
      topic.publish(
          new GossipMessage(
                  "liar",
                  false,
                  List.of(
                      new GossipMessage.Item("log", one.head().signed()),
                      new GossipMessage.Item("log", log.sign(log.treeOf("").stateAt(9)))),
                  List.of(new GossipMessage.Item("log", Bytes.utf8(evidence))))
              .encode());

      Api.eventually(
          () ->
              assertThat(api.metric("onlooker_gossip_received_total{outcome=\"verified\"}"))
                  .isEqualTo(1));
    } finally {
      liar.shutdown();
    }
    assertThat(api.metric("onlooker_gossip_received_total{outcome=\"rejected\"}")).isEqualTo(3);
    assertThat(Tripwire.tripped).isFalse();
    assertThat(api.alerts()).isEmpty();
    assertThat(api.log(log.log()).path("size").asLong()).isEqualTo(5);
  }
}
