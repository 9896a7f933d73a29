package dev.onlooker.witness.policy;

import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads one policy file. */
final class PolicyReader {
  private static final String NONE = "none";
  private static final int MAX_GROUPS = 1000;
  private static final Pattern BLANKS = Pattern.compile("[ \t]+");
  private static final Pattern CONTROL = Pattern.compile("[\\p{Cntrl}&&[^\t]]");

  private final List<Policy.KnownLog> logs = new ArrayList<>();
  private final List<Policy.KnownWitness> witnesses = new ArrayList<>();
  private final Map<String, Policy.Member> named = new HashMap<>();
  private final Set<String> inAGroup = new HashSet<>();
  private Policy.@Nullable Member quorum;
  private boolean hasHashNames;

  Policy read(String text) throws MalformedException {
    int number = 0;
    // A file whose lines all end in CR, or in CRLF, can be read in one way only.
    for (String line : text.split(text.contains("\n") ? "\r?\n" : "\r", -1)) {
      number++;
      try {
        List<String> words = wordsOf(line);
        if (!words.isEmpty()) {
          define(words.get(0), words.subList(1, words.size()));
        }
      } catch (MalformedException e) {
        throw new MalformedException("line " + number + ": " + e.getMessage());
      }
    }
    if (quorum == null) {
      throw new MalformedException(
          "it has no quorum line; add \"quorum NAME\", or \"quorum none\"");
    }
    return new Policy(text, logs, witnesses, quorum);
  }

  private List<String> wordsOf(String line) throws MalformedException {
    Matcher control = CONTROL.matcher(line);
    // An editor may show what follows a CR as a line of its own, while it is part of a comment.
    if (control.find()) {
      throw new MalformedException(
          control.group().equals("\r")
              ? "it holds a lone carriage return (CR), which programs read differently; remove it"
              : "it holds the control character U+%04X; remove it"
                  .formatted((int) line.charAt(control.start())));
    }
    var words = new ArrayList<String>();
    for (String word : BLANKS.splitAsStream(line).filter(any -> !any.isEmpty()).toList()) {
      if (word.startsWith("#") && !isName(word, words)) {
        break;
      }
      words.add(word);
    }
    return words;
  }

  /** A name may start with "#". Anywhere else, that starts a comment. */
  private boolean isName(String word, List<String> before) {
    if (before.size() == 1) {
      return !before.get(0).equals("log");
    }
    // Where such names are in use, a mistyped member must not become a comment and shrink its
    // group.
    return before.size() >= 3
        && before.get(0).equals("group")
        && (named.containsKey(word) || (hasHashNames && word.length() > 1));
  }

  private void define(String keyword, List<String> words) throws MalformedException {
    switch (keyword) {
      case "log" -> log(expect(words, 1, 2, "log KEY [URL]"));
      case "witness" -> witness(expect(words, 2, 3, "witness NAME KEY [URL]"));
      case "group" ->
          group(expect(words, 3, Integer.MAX_VALUE, "group NAME all|any|NUMBER MEMBER..."));
      case "quorum" -> quorum(expect(words, 1, 1, "quorum NAME").get(0));
      default ->
          throw new MalformedException(
              "expected log, witness, group or quorum, not " + Text.quote(keyword));
    }
  }

  private void log(List<String> words) throws MalformedException {
    NoteKey key = NoteKey.parse(words.get(0));
    if (logs.stream().anyMatch(log -> log.key().publicKey().equals(key.publicKey()))) {
      throw new MalformedException("that key is already a log's");
    }
    logs.add(new Policy.KnownLog(key.name().orElseGet(key::sigsumOrigin), key, url(words, 1)));
  }

  private void witness(List<String> words) throws MalformedException {
    NoteKey key = witnessKey(NoteKey.parse(words.get(1)));
    // One signer under two names would count twice.
    if (witnesses.stream().anyMatch(witness -> witness.key().publicKey().equals(key.publicKey()))) {
      throw new MalformedException("that key is already a witness's");
    }
    var witness = new Policy.KnownWitness(words.get(0), key, url(words, 2));
    name(words.get(0), witness);
    witnesses.add(witness);
  }

  /**
   * Tessera takes a plain Ed25519 vkey for the cosigning key of the same name, so policies have
   * them.
   */
  private static NoteKey witnessKey(NoteKey given) throws MalformedException {
    return given.name().isPresent() && given.publicKey().algorithm() == Algorithm.ED25519
        ? NoteKey.forWitness(given.name().get(), given.publicKey())
        : given.asWitness();
  }

  private void group(List<String> words) throws MalformedException {
    var members = new ArrayList<Policy.Member>();
    for (String name : words.subList(2, words.size())) {
      members.add(defined(name));
      if (!inAGroup.add(name)) {
        throw new MalformedException(
            Text.quote(name) + " is already in a group, and may count only once");
      }
    }
    String rule = words.get(1);
    long threshold =
        switch (rule) {
          case "all" -> members.size();
          case "any" -> 1;
          default -> Text.size(rule, "the threshold");
        };
    if (threshold < 1 || threshold > members.size()) {
      throw new MalformedException("the threshold must be from 1 to " + members.size());
    }
    if (named.size() - witnesses.size() == MAX_GROUPS) {
      throw new MalformedException("the policy is over the limit of " + MAX_GROUPS + " groups");
    }
    name(words.get(0), new Policy.Group((int) threshold, members));
  }

  private void quorum(String name) throws MalformedException {
    if (quorum != null) {
      throw new MalformedException("a policy has one quorum line only");
    }
    quorum = name.equals(NONE) ? new Policy.Group(0, List.of()) : defined(name);
  }

  private void name(String name, Policy.Member member) throws MalformedException {
    if (name.equals(NONE) || named.putIfAbsent(name, member) != null) {
      throw new MalformedException("the name " + Text.quote(name) + " is taken");
    }
    hasHashNames |= name.startsWith("#");
  }

  private Policy.Member defined(String name) throws MalformedException {
    return Optional.ofNullable(named.get(name))
        .orElseThrow(
            () ->
                new MalformedException(
                    "no witness or group above this line is named " + Text.quote(name)));
  }

  private static List<String> expect(List<String> words, int fewest, int most, String form)
      throws MalformedException {
    if (words.size() < fewest || words.size() > most) {
      throw new MalformedException("expected \"" + form + '"');
    }
    return words;
  }

  private static Optional<URI> url(List<String> words, int at) throws MalformedException {
    try {
      return words.size() > at ? Optional.of(new URI(words.get(at))) : Optional.empty();
    } catch (URISyntaxException e) {
      throw new MalformedException(Text.quote(words.get(at)) + " is not a URL");
    }
  }
}
