package dev.onlooker.monitor.channel;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Notice;
import dev.onlooker.monitor.watch.DomainItem;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * The variables and files that Cert Spotter gives its scripts, made from a notice, so that a hook
 * that was written for it runs as it is. The names and formats are those of certspotter-script(8).
 */
final class HookEnvironment {
  /** A hook takes one that is not set to mean something, so none may come from the node's own. */
  static final Set<String> NAMES =
      Set.of(
          ("EVENT SUMMARY WATCH_ITEM LOG_URI ENTRY_INDEX TBS_SHA256 CERT_SHA256 PUBKEY_SHA256"
               + " CERT_FILENAME JSON_FILENAME TEXT_FILENAME NOT_BEFORE NOT_BEFORE_UNIXTIME"
               + " NOT_BEFORE_RFC3339 NOT_AFTER NOT_AFTER_UNIXTIME NOT_AFTER_RFC3339"
               + " VALIDITY_PARSE_ERROR SUBJECT_DN SUBJECT_PARSE_ERROR ISSUER_DN ISSUER_PARSE_ERROR"
               + " SERIAL SERIAL_PARSE_ERROR CHAIN_ERROR LEAF_HASH PARSE_ERROR ENTRY_FILENAME"
               + " CERT_PARSEABLE FINGERPRINT PUBKEY_HASH")
              .split(" ", -1));

  /** A program does not start with a variable of 128 KiB, and escaping makes text longer. */
  private static final int MAX_VALUE = 4096;

  private static final DateTimeFormatter AS_GO_PRINTS =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss '+0000 UTC'", Locale.ROOT)
          .withZone(ZoneOffset.UTC);
  private static final Pattern IP_ADDRESS =
      Pattern.compile(
          "[0-9]{1,3}(\\.[0-9]{1,3}){3}|[0-9a-fA-F]{0,4}:[0-9a-fA-F]{0,4}:[0-9a-fA-F:.]{0,40}");

  /** A file, whose path is to be the value of {@code variable}. */
  record File(String variable, String name, Bytes content) {}

  private final Map<String, String> variables = new LinkedHashMap<>();
  private final List<File> files = new ArrayList<>();

  HookEnvironment(Notice notice) {
    set("SUMMARY", notice.title());
    addFile("TEXT_FILENAME", "notice.txt", notice.title() + "\n\n" + notice.body() + "\n");
    notice
        .attachment()
        .ifPresentOrElse(this::addMatch, () -> set("EVENT", eventWithoutAMatch(notice)));
  }

  Map<String, String> variables() {
    return variables;
  }

  List<File> files() {
    return files;
  }

  /** Cert Spotter says nothing when an error ends, so a hook must not take that for another. */
  private static String eventWithoutAMatch(Notice notice) {
    if (notice.state() != Alert.State.FIRED) {
      return "alert_" + Alert.nameOf(notice.state());
    }
    return notice.isOfMatches() && !notice.json().path("digest").path("dropped").asBoolean()
        ? "match_digest"
        : "error";
  }

  private void addMatch(Notice.Attachment attached) {
    ObjectNode match = attached.match();
    String url = match.path("url").asText().replaceFirst("/?$", "/");
    set("LOG_URI", url);
    copy("ENTRY_INDEX", match, "index");
    switch (match.path("kind").asText()) {
      case "certificate" -> addCertificate(match, attached.certificate());
      case "signature" -> addOther("discovered_signature", "Signature", attached);
      case "module" -> addOther("discovered_module", "Module", attached);
      default -> {
        set("EVENT", "malformed_cert");
        set("SUMMARY", "Unable to Parse Entry " + match.path("index").asText() + " in " + url);
        set("CERT_PARSEABLE", "no");
        copy("LEAF_HASH", match, "leafHash");
        copy("PARSE_ERROR", match, "error");
        addEntry(attached.entry());
      }
    }
  }

  private void addCertificate(ObjectNode match, Optional<String> pem) {
    String key = match.path("keys").path(0).asText();
    String item = watchItemOf(match);
    set("EVENT", "discovered_cert");
    set("SUMMARY", "Certificate Discovered for " + item);
    set("CERT_PARSEABLE", "yes");
    set("WATCH_ITEM", item);
    copy("TBS_SHA256", match, "id");
    copy("CERT_SHA256", match, "certificateSha256");
    copy("FINGERPRINT", match, "certificateSha256");
    set("PUBKEY_SHA256", key);
    set("PUBKEY_HASH", key);
    // Many certificates have an empty subject, which a match leaves out.
    copy("SUBJECT_DN", match, "subject");
    copyOr("ISSUER_DN", match, "issuer", "ISSUER_PARSE_ERROR");
    copyOr("SERIAL", match, "serial", "SERIAL_PARSE_ERROR");
    addFile("CERT_FILENAME", "certificate.pem", pem.orElse(""));
    if (pem.isEmpty()) {
      set("CHAIN_ERROR", "the log served no precertificate that fits the entry");
    }

    ObjectNode json = Json.object();
    ArrayNode dnsNames = json.putArray("dns_names");
    ArrayNode addresses = json.putArray("ip_addresses");
    for (JsonNode name : match.path("names")) {
      (IP_ADDRESS.matcher(name.asText()).matches() ? addresses : dnsNames)
          .add(Text.printable(name.asText()));
    }
    Optional<Instant> from = timeIn(match, "notBefore");
    Optional<Instant> until = timeIn(match, "notAfter");
    if (from.isPresent() && until.isPresent()) {
      json.put("not_after", setTime("NOT_AFTER", until.get()));
      json.put("not_before", setTime("NOT_BEFORE", from.get()));
    } else {
      set("VALIDITY_PARSE_ERROR", "the validity cannot be read");
      json.putNull("not_after").putNull("not_before");
    }
    json.put("pubkey_sha256", key).put("tbs_sha256", match.path("id").asText());
    addFile("JSON_FILENAME", "certificate.v1.json", Json.pretty(json));
  }

  /**
   * Hooks compare it, so a domain is in Cert Spotter's form: lower-case Punycode with no final dot.
   */
  private static String watchItemOf(ObjectNode match) {
    String written = match.path("item").asText();
    try {
      String domain = DomainItem.parse(written).pattern();
      // The name of a key's file reads as a domain too, but not as one that the name is in.
      String topLevel = domain.substring(domain.lastIndexOf('.') + 1);
      return match.path("matched").asText().endsWith(topLevel) ? domain : written;
    } catch (MalformedException notADomain) {
      return written;
    }
  }

  private void addOther(String event, String noun, Notice.Attachment attached) {
    ObjectNode match = attached.match();
    set("EVENT", event);
    set("SUMMARY", noun + " Discovered for " + match.path("item").asText());
    copy("WATCH_ITEM", match, "item");
    copy("LEAF_HASH", match, "leafHash");
    addFile("JSON_FILENAME", "match.json", Json.pretty(match));
    addEntry(attached.entry());
    attached.certificate().ifPresent(pem -> addFile("CERT_FILENAME", "certificate.pem", pem));
  }

  /** As RFC 6962's get-entries gives it. No hash covers the extra data, so that is not kept. */
  private void addEntry(Bytes entry) {
    addFile(
        "ENTRY_FILENAME",
        "entry.json",
        Json.pretty(Json.object().put("leaf_input", entry.base64()).put("extra_data", "")));
  }

  private static Optional<Instant> timeIn(ObjectNode match, String key) {
    try {
      return Optional.of(Json.time(match, key));
    } catch (MalformedException e) {
      return Optional.empty();
    }
  }

  /** Returns it in RFC 3339. */
  private String setTime(String name, Instant time) {
    String whole = time.truncatedTo(ChronoUnit.SECONDS).toString();
    set(name, AS_GO_PRINTS.format(time));
    set(name + "_UNIXTIME", Long.toString(time.getEpochSecond()));
    set(name + "_RFC3339", whole);
    return whole;
  }

  private void copyOr(String name, ObjectNode match, String key, String error) {
    if (match.has(key)) {
      copy(name, match, key);
    } else {
      set(error, "the " + key + " cannot be read");
    }
  }

  private void copy(String name, ObjectNode match, String key) {
    set(name, match.path(key).asText());
  }

  private void set(String name, String value) {
    variables.put(name, Text.printable(Text.clip(value, MAX_VALUE)));
  }

  private void addFile(String variable, String name, String text) {
    files.add(new File(variable, name, Bytes.utf8(text)));
  }
}
