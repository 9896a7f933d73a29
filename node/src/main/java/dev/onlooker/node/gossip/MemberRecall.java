package dev.onlooker.node.gossip;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.hazelcast.cluster.Cluster;
import com.hazelcast.cluster.Member;
import com.hazelcast.core.HazelcastInstance;
import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.Config;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Asks each member of the cluster what this witness has cosigned, and answers theirs. A topic can
 * lose messages, so each page is asked for until it comes. A member that joins is always asked,
 * which is also how the two learn whether they hold each other's keys.
 */
public final class MemberRecall implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(MemberRecall.class);
  private static final String TOPIC = "onlooker-recall";
  private static final Duration TICK = Duration.ofMillis(200);
  private static final int MAX_NAME = 200;
  private static final int MAX_WAITING = 32;
  private static final int MAX_DOUBLINGS = 5;

  private record Heard(UUID sender, Bytes message) {}

  /** How far one member has got with its answer. */
  private static final class Progress {
    final Member member;
    final Set<RecoveryInquiry.Party> parties;
    Optional<RecallProtocol.Question> question;
    long due = System.nanoTime();
    int tries;

    Progress(Member member, Set<RecoveryInquiry.Party> parties, RecallProtocol.Question first) {
      this.member = member;
      this.parties = parties;
      this.question = Optional.of(first);
    }
  }

  private final Config.Cluster cluster;
  private final RecallAnswers answers;
  private final BlockingQueue<Heard> heard = new ArrayBlockingQueue<>(MAX_WAITING);
  private final Map<UUID, Progress> progress = new HashMap<>();
  private final Thread thread = new Thread(this::run, "onlooker-recall");
  private final RecoveryInquiry inquiry;
  private volatile Optional<HazelcastInstance> instance = Optional.empty();
  private volatile RecoveryInquiry.Round wanted = new RecoveryInquiry.Round(Optional.empty());
  private volatile Set<RecoveryInquiry.Party> others;
  private volatile Set<RecoveryInquiry.Party> ours;
  private volatile boolean closed;
  private RecoveryInquiry.Round round = wanted;

  public MemberRecall(Config.Cluster cluster, RecallAnswers answers, RecoveryInquiry inquiry) {
    this.cluster = cluster;
    this.answers = answers;
    this.inquiry = inquiry;
    var configured = new HashSet<>(cluster.members());
    configured.remove(cluster.advertise());
    others = partiesAt(configured);
    ours = partiesAt(Set.of(cluster.advertise()));
  }

  public void start() {
    thread.setDaemon(true);
    thread.start();
  }

  /** The members that are configured or present. */
  public Set<RecoveryInquiry.Party> others() {
    return others;
  }

  /** The names by which others may have this member. */
  public Set<RecoveryInquiry.Party> ours() {
    return ours;
  }

  /** Whether any other member is there to be asked. */
  public boolean hasCompany() {
    return instance
        .filter(joined -> joined.getLifecycleService().isRunning())
        .filter(joined -> joined.getCluster().getMembers().size() > 1)
        .isPresent();
  }

  public void ask(RecoveryInquiry.Round next) {
    wanted = next;
  }

  void joined(HazelcastInstance joined) {
    joined
        .getTopic(TOPIC)
        .addMessageListener(
            envelope -> {
              Member sender = envelope.getPublishingMember();
              if (sender != null
                  && !sender.localMember()
                  && envelope.getMessageObject() instanceof byte[] bytes
                  && bytes.length <= GossipMessage.MAX_BYTES) {
                // One that finds no room is asked for again.
                var unused = heard.offer(new Heard(sender.getUuid(), Bytes.of(bytes)));
              }
            });
    instance = Optional.of(joined);
  }

  void left() {
    instance = Optional.empty();
  }

  private void run() {
    var names = new MemberNames(cluster);
    long lookedUp = System.nanoTime();
    while (!closed) {
      try {
        if (System.nanoTime() - lookedUp > MemberNames.BETWEEN_LOOK_UPS.toNanos()) {
          names = new MemberNames(cluster);
          lookedUp = System.nanoTime();
          takeUp(names);
        }
        askThePresent(names);
        Heard next = heard.poll(TICK.toMillis(), TimeUnit.MILLISECONDS);
        if (next != null) {
          take(next);
        }
      } catch (InterruptedException closing) {
        return;
      } catch (MalformedException | RuntimeException e) {
        LOG.debug("a member's question or answer failed, and will be repeated: {}", e.toString());
        LockSupport.parkNanos(TICK.toNanos());
      }
    }
  }

  private void takeUp(MemberNames names) {
    // A pod's name may resolve only after it has joined. Its answer must count under that name.
    progress
        .values()
        .removeIf(asked -> !asked.parties.equals(partiesAt(names.of(addressOf(asked.member)))));
    Set<String> discovered =
        instance.stream()
            .flatMap(joined -> otherWitnesses(joined.getCluster()))
            .filter(member -> names.isDiscovered(addressOf(member)))
            .flatMap(member -> witnessOf(member).stream())
            .collect(Collectors.toSet());
    if (!discovered.isEmpty()) {
      inquiry.discovered(discovered);
    }
  }

  /** Replicas share our store, and so have nothing to tell. */
  private static Stream<Member> otherWitnesses(Cluster joined) {
    String ourStore = joined.getLocalMember().getAttribute(Shares.IDENTITY);
    return joined.getMembers().stream()
        .filter(member -> !Objects.equals(member.getAttribute(Shares.IDENTITY), ourStore));
  }

  private static Optional<String> witnessOf(Member member) {
    return Optional.ofNullable(member.getAttribute(MemberJoiner.NAME))
        .map(name -> Text.printable(Text.clip(name, MAX_NAME)));
  }

  private void askThePresent(MemberNames names) {
    if (!round.equals(wanted)) {
      round = wanted;
      progress.clear();
    }
    Map<UUID, Member> present =
        instance.stream()
            .flatMap(joined -> joined.getCluster().getMembers().stream())
            .filter(member -> !member.localMember())
            .collect(Collectors.toMap(Member::getUuid, member -> member));
    progress.keySet().retainAll(present.keySet());
    present.forEach(
        (id, member) ->
            progress.computeIfAbsent(
                id,
                joined -> new Progress(member, partiesAt(names.of(addressOf(member))), after(""))));
    var all = new HashSet<>(partiesAt(names.configured(false)));
    progress.values().forEach(member -> all.addAll(member.parties));
    others = Set.copyOf(all);
    var self = new HashSet<>(names.configured(true));
    self.add(cluster.advertise());
    ours = partiesAt(self);
    progress.forEach(this::askIfDue);
  }

  private RecallProtocol.Question after(String cursor) {
    return RecallProtocol.Question.about(inquiry.keyring().own(), Set.of(), cursor);
  }

  private void askIfDue(UUID member, Progress asked) {
    if (asked.question.isPresent() && System.nanoTime() - asked.due >= 0) {
      if (asked.tries == MAX_DOUBLINGS - 1) {
        asked.parties.forEach(
            party ->
                inquiry.failed(party, "it is in the cluster but does not answer, as 0.1 cannot"));
      }
      asked.due = System.nanoTime() + (TICK.toNanos() << Math.min(asked.tries++, MAX_DOUBLINGS));
      send(member, Json.object().set("question", asked.question.get().toJson()));
    }
  }

  private void send(UUID to, ObjectNode message) {
    byte[] bytes = message.put("to", to.toString()).toString().getBytes(UTF_8);
    instance.ifPresent(joined -> joined.getTopic(TOPIC).publish(bytes));
  }

  private void take(Heard next) throws MalformedException {
    ObjectNode message = Json.parse(Text.utf8(next.message.toArray(), "the message"));
    Optional<String> self =
        instance.map(joined -> joined.getCluster().getLocalMember().getUuid().toString());
    if (!self.equals(Optional.of(message.path("to").asText()))) {
      return;
    }
    if (message.has("question")) {
      RecallProtocol.Question question = RecallProtocol.Question.from(message.path("question"));
      send(next.sender, answers.toMember(question).addTo(Json.object()));
      return;
    }
    Progress asked = progress.get(next.sender);
    Optional<RecallProtocol.Answer> answer = RecallProtocol.Answer.in(message);
    if (asked != null
        && answer.isPresent()
        && asked.question.filter(it -> it.nonce().equals(answer.get().nonce())).isPresent()) {
      take(asked, answer.get());
    }
  }

  private void take(Progress asked, RecallProtocol.Answer answer) {
    inquiry.recall(RecoveryInquiry.Party.Kind.MEMBER, answer.heads());
    if (answer.next().isEmpty()) {
      KeyMatch keys =
          KeyMatch.ofMember(inquiry.keyring(), answer.keyring())
              .withNamesakes(inquiry.keyring(), answer.namesakes());
      asked.parties.forEach(party -> inquiry.answered(round, party, keys));
      witnessOf(asked.member).ifPresent(name -> inquiry.answeredAs(round, name, keys));
    }
    asked.question = answer.next().map(this::after);
    asked.due = System.nanoTime();
    asked.tries = 0;
  }

  static Address addressOf(Member member) {
    return new Address(member.getAddress().getHost(), member.getAddress().getPort());
  }

  public static Set<RecoveryInquiry.Party> partiesAt(Set<Address> addresses) {
    return addresses.stream()
        .map(
            address ->
                new RecoveryInquiry.Party(RecoveryInquiry.Party.Kind.MEMBER, address.toString()))
        .collect(Collectors.toUnmodifiableSet());
  }

  @Override
  public void close() {
    closed = true;
    thread.interrupt();
  }
}
