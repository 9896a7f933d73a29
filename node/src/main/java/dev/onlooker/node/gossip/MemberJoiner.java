package dev.onlooker.node.gossip;

import com.hazelcast.config.ListenerConfig;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.core.HazelcastInstanceAware;
import com.hazelcast.core.LifecycleEvent;
import com.hazelcast.core.LifecycleListener;
import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.Config;
import dev.onlooker.witness.wire.Text;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Level;

/** Starts Hazelcast members, and keeps the running one told of where the others are now. */
final class MemberJoiner {
  /** The attribute that holds a member's name as a witness. */
  static final String NAME = "onlooker.name";

  private static final String REFUSAL = "Reason of failure for node join: ";

  private final Config.Cluster cluster;
  private final String storeId;
  private final Members members;

  /** Hazelcast reads this list whenever it looks for members that are not in its cluster. */
  private List<String> addresses = new CopyOnWriteArrayList<>();

  MemberJoiner(Config.Cluster cluster, String storeId, Members members) {
    this.cluster = cluster;
    this.storeId = storeId;
    this.members = members;
  }

  /** Blocks until it has joined the others or, finding none, has formed a cluster of one. */
  HazelcastInstance join() {
    var names = new MemberNames(cluster);
    Optional<String> unresolved = names.unresolvedOwnName();
    if (unresolved.isPresent()) {
      throw new IllegalStateException(
          "this node's own name " + unresolved.get() + " does not resolve");
    }
    com.hazelcast.config.Config settings = MemberSettings.of(cluster, storeId);
    settings.getMemberAttributeConfig().setAttribute(NAME, members.ownName());
    var refusal = new Refusal();
    settings.addListenerConfig(new ListenerConfig(refusal));
    synchronized (this) {
      addresses = settings.getNetworkConfig().getJoin().getTcpIpConfig().getMembers();
    }
    take(names);
    try {
      return Hazelcast.newHazelcastInstance(settings);
    } catch (RuntimeException e) {
      throw refusal.explain(e);
    }
  }

  /** Blocks while it looks the members' names up again. */
  void lookUp() {
    take(new MemberNames(cluster));
  }

  private void take(MemberNames names) {
    members.lookedUp(names);
    List<String> now = names.addresses().stream().map(Address::toString).toList();
    synchronized (this) {
      addresses.retainAll(now);
      now.stream().filter(address -> !addresses.contains(address)).forEach(addresses::add);
    }
  }

  /** Hazelcast only logs why a cluster refused it, and throws the same whatever the cause. */
  private static final class Refusal implements LifecycleListener, HazelcastInstanceAware {
    private volatile Optional<HazelcastInstance> instance = Optional.empty();
    private volatile Optional<String> reason = Optional.empty();

    @Override
    public void setHazelcastInstance(HazelcastInstance starting) {
      instance = Optional.of(starting);
    }

    @Override
    public void stateChanged(LifecycleEvent event) {
      if (event.getState() == LifecycleEvent.LifecycleState.STARTING) {
        instance.ifPresent(
            starting ->
                starting
                    .getLoggingService()
                    .addLogListener(Level.SEVERE, line -> take(line.getLogRecord().getMessage())));
      }
    }

    private void take(String line) {
      int at = line.indexOf(REFUSAL);
      if (at >= 0) {
        reason = Optional.of(Text.clip(line.substring(at + REFUSAL.length()), 300));
      }
    }

    RuntimeException explain(RuntimeException failure) {
      return reason
          .<RuntimeException>map(
              why ->
                  new IllegalStateException(
                      "Hazelcast refused it: " + Text.printable(why), failure))
          .orElse(failure);
    }
  }
}
