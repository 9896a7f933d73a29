package dev.onlooker.node.http;

import dev.onlooker.node.gossip.RecoveryInquiry;
import dev.onlooker.node.recovery.RecoveryStatus;
import dev.onlooker.witness.StoreWait;
import java.util.regex.Pattern;

/**
 * What anyone may read of a wait. Peers are named, since they are public. Members' addresses are
 * not, nor is what was noticed of the store, which counts the commits of private logs too.
 */
public final class PublicRecovery {
  static final String A_MEMBER = "a member";
  private static final String MEMBER =
      new RecoveryInquiry.Party(RecoveryInquiry.Party.Kind.MEMBER, "").toString();
  private static final Pattern MEMBER_AND_ADDRESS =
      Pattern.compile(Pattern.quote(MEMBER) + "\\S*[^\\s,.:]");
  private static final Pattern DETAIL = Pattern.compile(" \\(.*\\)(?=\\. It )");

  private PublicRecovery() {}

  public static RecoveryStatus of(RecoveryStatus status) {
    return new RecoveryStatus(
        status.state(),
        status.openWait().map(wait -> new StoreWait(wait.id(), wait.reason(), wait.since(), "")),
        status.parties().stream()
            .map(
                party ->
                    party.name().startsWith(MEMBER)
                        ? new RecoveryStatus.Party(
                            A_MEMBER,
                            party.awaited(),
                            party.keys(),
                            party.problem().map(PublicRecovery::withoutAddresses))
                        : party)
            .toList());
  }

  /** An alert is stored as the text that its channels get, so this works on that. */
  static String withoutDetail(String text) {
    return withoutAddresses(DETAIL.matcher(text).replaceFirst(""));
  }

  static String withoutAddresses(String text) {
    return MEMBER_AND_ADDRESS.matcher(text).replaceAll(A_MEMBER);
  }
}
