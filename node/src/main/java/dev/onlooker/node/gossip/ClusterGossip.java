package dev.onlooker.node.gossip;

import com.hazelcast.cluster.Cluster;
import com.hazelcast.cluster.Member;
import com.hazelcast.cluster.MembershipEvent;
import com.hazelcast.cluster.MembershipListener;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.core.LifecycleEvent;
import com.hazelcast.topic.ITopic;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.telemetry.Metrics;
import io.vertx.core.Vertx;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** An embedded Hazelcast member. It has a thread of its own, so its troubles delay nothing else. */
public final class ClusterGossip implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ClusterGossip.class);
  private static final String TOPIC = "onlooker-gossip";

  private static final Duration BETWEEN_SWEEPS = Duration.ofSeconds(5);

  private static final Duration BETWEEN_SHARES = Duration.ofMillis(500);

  /** At most. The wait is random, so that members that collided do not collide again. */
  private static final Duration BEFORE_REJOIN = Duration.ofSeconds(3);

  /** Each try starts a whole member, which is too costly to do without a break. */
  private static final int MAX_BACK_OFF = 5;

  /** A cluster that is not joined by then is in trouble, and must not hold up a start. */
  public static final Duration LONGEST_JOIN = Duration.ofSeconds(8);

  private enum Outcome {
    SENT,
    FAILED
  }

  private record Received(GossipMessage message, int bytes, long sentAt) {}

  private final Config.Cluster cluster;
  private final MemberJoiner joiner;
  private final Shares shares;
  private final Members members;
  private final Consumer<Duration> lag;
  private final Agenda agenda;
  private final Speaker speaker;
  private final StepRelay relay;
  private final Hearer hearer;
  private final Consumer<Outcome> outcomes;
  private final CompletableFuture<Void> firstJoin = new CompletableFuture<>();
  private final Thread thread = new Thread(this::run, "onlooker-gossip");
  private final ClusterInbox<Received> inbox = new ClusterInbox<>(Received::bytes);
  private final Thread hearing = new Thread(this::keepHearing, "onlooker-hearing");
  private volatile Optional<HazelcastInstance> member = Optional.empty();
  private volatile Optional<MemberRecall> recall = Optional.empty();
  private volatile boolean closed;

  public ClusterGossip(
      Config.Cluster cluster,
      String storeId,
      Agenda agenda,
      Speaker speaker,
      Hearer hearer,
      Shares shares,
      Members members,
      Metrics metrics) {
    this.members = members;
    this.joiner = new MemberJoiner(cluster, storeId, members);
    this.shares = shares;
    this.cluster = cluster;
    this.agenda = agenda;
    this.speaker = speaker;
    this.relay = new StepRelay(speaker, agenda);
    this.hearer = hearer;
    this.outcomes =
        metrics.outcomes(
            "onlooker.gossip.messages", "Messages to the other members", Outcome.class);
    metrics.gauge(
        "onlooker.cluster.members", "Members of the cluster, this one included", members::present);
    metrics.gauge(
        "onlooker.cluster.members.expected",
        "Members that the configuration's names stand for",
        members::expected);
    lag =
        metrics.histogram(
            "onlooker.gossip.lag",
            "Time from a member's sending a message to our having taken it in");
  }

  /**
   * Gives the cluster to {@code questions} too, whenever it is joined. Call it before the start.
   */
  public void carry(MemberRecall questions) {
    recall = Optional.of(questions);
  }

  /**
   * Completes once the member has joined the others or, finding none, has formed a cluster of one.
   * If it can do neither, it completes after {@link #LONGEST_JOIN}, and the member goes on trying.
   */
  public CompletableFuture<Void> start(Vertx timers) {
    timers.setPeriodic(
        BETWEEN_SWEEPS.toMillis() / Agenda.NUDGES_PER_ROUND, id -> agenda.nudgeSweep());
    repeat(timers, BETWEEN_SHARES, () -> member.ifPresentOrElse(shares::refresh, shares::takeAll));
    repeat(timers, MemberNames.BETWEEN_LOOK_UPS, joiner::lookUp);
    timers.setTimer(LONGEST_JOIN.toMillis(), id -> firstJoin.complete(null));
    thread.setDaemon(true);
    thread.start();
    hearing.setDaemon(true);
    hearing.start();
    return firstJoin;
  }

  private void repeat(Vertx timers, Duration pause, Runnable blocking) {
    if (!closed) {
      timers
          .executeBlocking(Executors.callable(blocking), false)
          .onComplete(
              done -> timers.setTimer(pause.toMillis(), id -> repeat(timers, pause, blocking)));
    }
  }

  /**
   * No trouble with the cluster may stop the witness: a fresh member takes a failed one's place.
   */
  private void run() {
    String lastCause = "";
    int failures = 0;
    try {
      while (!closed) {
        try {
          HazelcastInstance joined = joiner.join();
          lastCause = "";
          failures = 0;
          takePart(joined);
        } catch (RuntimeException e) {
          String cause = String.valueOf(e.getMessage());
          if (!cause.equals(lastCause) && !closed) {
            LOG.warn(
                "could not join the cluster, and will work alone while it tries again: {}", cause);
          }
          lastCause = cause;
          // The first tries come quickly, since the start is waiting for them.
          failures = firstJoin.isDone() ? Math.min(failures + 1, MAX_BACK_OFF) : 1;
          Thread.sleep(ThreadLocalRandom.current().nextLong(failures * BEFORE_REJOIN.toMillis()));
        }
      }
    } catch (InterruptedException closing) {
      // Only close() interrupts this thread.
    }
  }

  private void takePart(HazelcastInstance instance) throws InterruptedException {
    try {
      ITopic<Object> topic = listen(instance);
      member = Optional.of(instance);
      recall.ifPresent(questions -> questions.joined(instance));
      firstJoin.complete(null);
      while (!closed && instance.getLifecycleService().isRunning()) {
        speak(agenda.next(), topic);
      }
    } finally {
      member = Optional.empty();
      recall.ifPresent(MemberRecall::left);
      instance.shutdown();
      members.left();
    }
  }

  private ITopic<Object> listen(HazelcastInstance instance) {
    ITopic<Object> topic = instance.getTopic(TOPIC);
    topic.addMessageListener(this::heard);
    instance.getCluster().addMembershipListener(new Changes());
    countMembers(instance.getCluster());
    instance
        .getLifecycleService()
        .addLifecycleListener(
            event -> {
              if (event.getState() == LifecycleEvent.LifecycleState.MERGED) {
                countMembers(instance.getCluster());
              }
              // After a shutdown this wakes our thread, which then finds the member gone.
              if (event.getState() == LifecycleEvent.LifecycleState.MERGED
                  || event.getState() == LifecycleEvent.LifecycleState.SHUTDOWN) {
                agenda.catchUp(true);
              }
            });
    // The others spoke when we joined, before we were listening, so ask them to say it again.
    agenda.catchUp(true);
    LOG.info(
        "in the cluster at {}, with {} of {} members",
        cluster.advertise(),
        instance.getCluster().getMembers().size(),
        members.expected());
    return topic;
  }

  /** Runs on Hazelcast's thread, which other topics share, so it must not wait for the store. */
  private void heard(com.hazelcast.topic.Message<Object> envelope) {
    Member sender = envelope.getPublishingMember();
    if ((sender == null || !sender.localMember())
        && envelope.getMessageObject() instanceof byte[] bytes) {
      hearer
          .read(bytes)
          .ifPresent(
              message -> {
                inbox.offer(new Received(message, bytes.length, envelope.getPublishTime()));
                if (sender != null) {
                  members.heard(addressOf(sender), message.from());
                }
                if (message.hello()) {
                  agenda.catchUp(false);
                }
              });
    }
  }

  private void keepHearing() {
    while (!closed) {
      try {
        List<Received> all = inbox.takeAll();
        hearer.hearMembers(all.stream().map(Received::message).toList());
        long now = System.currentTimeMillis();
        all.forEach(one -> lag.accept(Duration.ofMillis(Math.max(0, now - one.sentAt))));
      } catch (InterruptedException closing) {
        return;
      } catch (RuntimeException e) {
        LOG.debug("dropped gossip, which will be repeated", e);
      }
    }
  }

  private synchronized void countMembers(Cluster joined) {
    members.joinedWith(
        joined.getMembers().stream()
            .filter(one -> !one.localMember())
            .map(ClusterGossip::addressOf)
            .collect(Collectors.toSet()));
  }

  private static String addressOf(Member one) {
    return MemberRecall.addressOf(one).toString();
  }

  private void speak(Agenda.Round round, ITopic<Object> topic) {
    // A member that joins later starts a sweep, so nothing is lost by not talking to ourselves.
    if (members.present() < 2) {
      return;
    }
    try {
      Consumer<GossipMessage> send =
          message -> {
            topic.publish(message.encode());
            outcomes.accept(Outcome.SENT);
          };
      speaker.say(round, send);
      relay.say(round, send);
    } catch (RuntimeException e) {
      outcomes.accept(Outcome.FAILED);
      LOG.debug("gossip failed, and will be repeated: {}", e.toString());
      agenda.catchUp(round.hello());
    }
  }

  private final class Changes implements MembershipListener {
    @Override
    public void memberAdded(MembershipEvent event) {
      changed(event, "joined");
    }

    @Override
    public void memberRemoved(MembershipEvent event) {
      changed(event, "left");
    }

    private void changed(MembershipEvent event, String how) {
      countMembers(event.getCluster());
      if (!closed) {
        LOG.info(
            "{} {} the cluster, which has {} of {} members",
            event.getMember().getAddress(),
            how,
            event.getMembers().size(),
            members.expected());
        agenda.catchUp(false);
      }
    }
  }

  @Override
  public void close() {
    closed = true;
    hearing.interrupt();
    // A member that is still joining leaves as soon as it has joined.
    member.ifPresent(
        instance -> {
          instance.shutdown();
          thread.interrupt();
        });
  }
}
