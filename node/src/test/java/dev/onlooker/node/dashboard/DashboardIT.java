package dev.onlooker.node.dashboard;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.Node;
import dev.onlooker.node.Processes;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.Vectors;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.node.interop.Interop;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.wire.Json;
import java.net.URI;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.Keys;

class DashboardIT {
  private static final String MARKUP = "<img src=x onerror=alert(1)><b>bold</b>";

  @TempDir static Path browsers;
  @AutoClose static Browser browser;
  @TempDir Path temp;

  @BeforeEach
  void startAfresh() throws Exception {
    Interop.require();
    browser = browser == null ? new Browser(browsers) : browser;
    browser.open("about:blank");
    browser.console();
    browser.setWidth(1280);
  }

  @Test
  void theDemosForkAppearsWithoutAReloadAndItsEvidenceVerifies() throws Exception {
    try (var processes = new Processes(temp)) {
      Processes.Started demo = processes.onlooker("demo", "--pause");
      demo.awaitOutput("press Enter");
      browser.open(demo.awaitOutput("w1  (http\\S+)"));
      browser.awaitText("All is well", "witness witness.example/w1 witness.example/w1+");
      browser.driver.executeScript("window.notReloaded = true");

      demo.process().outputWriter().append('\n').flush();
      // The list moves until the demo's last alert is in it, and a click must not land then.
      browser.awaitText("Action is needed", "first 104 entries differ", "Trail rewritten");
      browser.click("first 104 entries differ");
      browser.awaitText("What this proves");
      browser.setSize(1180, 1030);
      browser.photograph("fork");
      browser.click("Overview");
      browser.click("a tree of size 307");
      browser.awaitText(
          "The two branches", "Size 303", "Size 307", "Seen by", "witness.example/w3");
      assertThat(browser.driver.executeScript("return window.notReloaded")).isEqualTo(true);

      browser.click("Download the evidence");
      String command = browser.find(".snippet pre").getText();
      String[] words = command.split(" ", -1);
      Path evidence = browser.downloads.resolve(words[3]);
      Api.eventually(() -> assertThat(evidence).isNotEmptyFile());
      assertThat(Cli.run(words[1], words[2], evidence, words[4], words[5]).out())
          .startsWith("VERIFIED");
      String fork = browser.driver.getCurrentUrl();

      browser.click("Check");
      browser.type("input[type=file]", evidence.toString());
      browser.awaitText("Verified evidence against log.example/tiles");

      addLog(demo, MARKUP);
      browser.click("Logs");
      browser.click(MARKUP);
      browser.awaitText(MARKUP, "Error budget");
      assertThat(browser.count("main img, main b")).isZero();

      browser.click("Network");
      browser.awaitText("witness.example/w2", "witness.example/w3");
      browser.setWidth(360);
      String home = fork.substring(0, fork.indexOf('#'));
      Map.of(
              fork,
              "What this proves",
              home + "#/",
              "Open alerts",
              home + "#/logs",
              MARKUP,
              home + "#/logs/" + Log.idOf("agents.example/log"),
              "witness.example/w2",
              home + "#/alerts",
              "waits for an operator")
          .forEach(DashboardIT::assertFitsAndShows);
      assertThat(browser.console()).isEmpty();
    }
  }

  private static void assertFitsAndShows(String url, String text) {
    assertFitsAndShows(browser, url, text);
  }

  static void assertFitsAndShows(Browser browser, String url, String text) {
    browser.open(url);
    browser.awaitText(text);
    assertThat(
            (Long)
                browser.driver.executeScript(
                    "return document.documentElement.scrollWidth -"
                        + " document.documentElement.clientWidth"))
        .as("pixels that %s overflows by", url)
        .isZero();
  }

  private static void addLog(Processes.Started demo, String origin) throws Exception {
    String token = Files.readString(Path.of(demo.awaitOutput("  (\\S+admin.token)"))).strip();
    String log =
        Json.object()
            .put("origin", origin)
            .put("key", SigningKey.generate().publicKey().toString())
            .toString();
    assertThat(
            new Api(URI.create(demo.awaitOutput("listener, (http\\S+),")))
                .send(
                    "/v1/logs",
                    request ->
                        request
                            .header("Authorization", "Bearer " + token)
                            .POST(HttpRequest.BodyPublishers.ofString(log)))
                .join()
                .status())
        .isEqualTo(204);
  }

  @Test
  void aWitnessIsPlacedAgainstOurBranchAndAForkBelowBothHeadsIsDrawn() throws Exception {
    SampleLog log = TestNode.sampleLog("pushing.example/log", HeadFormat.CHECKPOINT, 110);
    log.fork("other", 100, 105);
    String logs = "logs:\n" + TestNode.pushing(log);
    try (var node = new TestNode(temp, "ours");
        var peer = new TestNode(temp, "theirs")) {
      Api theirs = peer.start(logs);
      Api ours = node.start(logs + TestNode.peers(peer));
      String page = ours.url() + "/#/logs/" + log.log().id();
      ours.push(log, "", 0, 90).join();
      theirs.push(log, "", 0, 100).join();
      browser.open(page);
      awaitStanding("quiet", "Not yet comparable");
      ours.push(log, "", 90, 100).join();
      awaitStanding("good", "Same head");
      theirs.push(log, "other", 100, 105).join();
      awaitStanding("good", "Agreed up to size 100");
      ours.push(log, "", 100, 110).join();
      awaitStanding("critical", "On another branch");
      browser.awaitText("Parted between sizes 100 and 104");

      String[] drawn = {
        "the same up to size 100",
        "roots differ at size 104",
        "A at that size A size 105",
        "B at that size B size 110",
        "At 104 " + log.treeOf("other").stateAt(104).root().base64(),
        "At 104 " + log.treeOf("").stateAt(104).root().base64()
      };
      String explained =
          "its root at size 104. Those roots differ, so neither head grew from the other. The"
              + " branches parted between sizes 100 and 104.";
      browser.click("See the fork");
      awaitFork(explained, drawn);
      String alert = browser.driver.getCurrentUrl();

      ObjectNode file = Json.parse(ours.awaitEvidence("split-view", log.log()));
      file.put("summary", "777").putObject("parted").put("after", 7).put("by", 77);
      file.path("heads").forEach(head -> ((ObjectNode) head).put("size", 777).put("root", "777"));
      check(Files.writeString(temp.resolve("misleading.json"), file.toString()));
      awaitFork(explained, drawn);

      browser.setWidth(360);
      assertFitsAndShows(alert, "What this proves");
      assertFitsAndShows(page, "On another branch");
      assertThat(browser.console()).isEmpty();
    }
  }

  private static void awaitStanding(String tone, String text) {
    Api.eventually(
        () ->
            assertThat(browser.find("tbody tr:nth-child(2) .badge." + tone).getText())
                .isEqualTo(text));
  }

  private static void awaitFork(String explained, String... drawn) {
    browser.awaitText(explained);
    assertThat(browser.find(".fork").getText().replaceAll("\\s+", " ")).contains(drawn);
  }

  private static void check(Path evidence) {
    browser.click("Check");
    browser.type("input[type=file]", evidence.toString());
    browser.awaitText("Verified evidence against");
  }

  @Test
  void aForkThatTheFirstReleaseStoredIsDrawnWithNoClaimOfACommonStart() throws Exception {
    Path release = Vectors.PROJECT.resolve("node/src/test/resources/release-0.1");
    try (Stream<Path> files = Files.walk(release.resolve("data"))) {
      for (Path file : files.toList()) {
        Files.copy(file, temp.resolve(release.relativize(file)));
      }
    }
    Files.setPosixFilePermissions(
        temp.resolve("data/keys.json"), PosixFilePermissions.fromString("rw-------"));
    var log =
        new SampleLog(
            "forked.example/log", HeadFormat.CHECKPOINT, SigningKey.fromSeed(new byte[32]));
    Path config =
        Files.writeString(
            temp.resolve("onlooker.yaml"),
            "name: fixture.example/w\nlisten: 127.0.0.1:0\ndata: data\nlogs:\n"
                + TestNode.pushing(log));
    try (Node node = Node.start(() -> Config.read(config, Map.of()), Clock.systemUTC())) {
      String id = "c08b589a590b795f58ce892d";
      String[] drawn = {
        "roots differ at size 13 A size 13", "B at that size B size 20", "At 13 Wh2K"
      };
      browser.open(node.url() + "/#/alerts/" + id);
      awaitFork("so B did not grow from A. The branches had parted by size 13.", drawn);
      assertThat(browser.text()).contains("not known").doesNotContain("the same up to");

      check(release.resolve("data/evidence/" + id + ".json"));
      awaitFork("so B did not grow from A. The branches had parted by size 13.", drawn);
      assertThat(browser.console()).isEmpty();
    }
  }

  @Test
  void onlyAnOperatorWithTheTokenSeesPrivateLogsAndActsOnAlerts() throws Exception {
    SampleLog log = TestNode.sampleLog("secret.example/log", HeadFormat.CHECKPOINT, 5);
    log.fork("other", 1, 5);
    try (var node = new TestNode(temp, "w");
        var otherSite = new LogServer()) {
      Api api =
          node.start(
              TestNode.admin()
                  + "onFork: halt\nlogs:\n"
                  + TestNode.pushing(log).replace(" }", ", private: true }"));
      api.push(log, "", 0, 5).join();
      api.push(log, "other", 5, 5).join();
      Api admin = node.adminApi();
      String id = admin.awaitAlerts("split-view fired").path("id").asText();

      browser.open(api.url());
      browser.awaitText("Add the first log");
      assertThat(browser.text()).doesNotContain("secret", "Unlock", "Split view");

      browser.open(admin.url() + "/#/alerts/" + id);
      browser.awaitText("secret.example/log", "Both have 5 entries", "had parted by size 5");
      assertThat(browser.text()).doesNotContain("Acknowledge", "Silence", "Resume");
      browser.click("Unlock");
      browser.type("[name=token]", "wrong", Keys.TAB, "on-call", Keys.ENTER);
      browser.awaitText("not this node's token");
      browser.find("[name=token]").clear();
      browser.type("[name=token]", node.token(), Keys.ENTER);
      browser.awaitText("Acknowledge");

      tryFromAnotherSite(otherSite, admin.url(), id);
      assertThat(admin.get("/v1/alerts/" + id).json().path("state").asText()).isEqualTo("fired");

      for (String action : List.of("Acknowledge", "Silence", "Resume")) {
        browser.click(action);
        browser.type("[name=note]", "by keyboard", Keys.ENTER);
        Api.eventually(() -> assertThat(browser.count("dialog")).isZero());
        // The buttons move when the page shows the first step, and a click must not land then.
        browser.awaitText("by on-call");
      }
      browser.awaitText("by on-call", "Silenced", "Resumed");
      assertThat(admin.get("/v1/alerts/" + id).json().path("history").findValuesAsText("step"))
          .containsExactly("fired", "halted", "acknowledged", "silenced", "resumed");
    }
  }

  /** In another tab, while this one is unlocked. */
  private static void tryFromAnotherSite(LogServer site, URI admin, String id) {
    site.fault =
        (path, request) ->
            request.response().putHeader("Content-Type", "text/html").end("<p>Hello") != null;
    String unlocked = browser.driver.getWindowHandle();
    browser.driver.switchTo().newWindow(org.openqa.selenium.WindowType.TAB);
    browser.open(site.url() + "/a/b");
    assertThat(
            browser.driver.executeScript(
                "return fetch(arguments[0], {method: 'POST', mode: 'no-cors', credentials:"
                    + " 'include', body: '{\"by\": \"stranger\"}'}).then(answer => answer.type)",
                admin + "/v1/alerts/" + id + "/acknowledge"))
        .isEqualTo("opaque");
    browser.open("http://other.example:" + admin.getPort() + "/v1/logs");
    assertThat(browser.text()).contains("403").doesNotContain("secret");
    browser.driver.close();
    browser.driver.switchTo().window(unlocked);
  }

  @Test
  void aNodeThatIsWaitingSaysForWhomAndWhoHoldsItsKey() throws Exception {
    try (var node = new TestNode(temp, "w");
        var peer = new TestNode(temp, "peer")) {
      peer.start("");
      node.start(TestNode.peers(peer));
      node.stop();
      assertThat(node.cli("restore", "--in-place").err()).isEmpty();
      node.start(TestNode.peers(peer));

      browser.open(node.url());

      browser.awaitText(
          "Not cosigning", "It is waiting for the peer " + peer.url(), "does not show");
      browser.setWidth(360);
      assertFitsAndShows(node.url() + "/#/network", "Missing");
      assertThat(browser.console()).isEmpty();
    }
  }

  @Test
  void amongTwoHundredLogsTheForkComesFirstAndADozenWarningsAreTwoRows() throws Exception {
    List<SampleLog> logs =
        IntStream.range(100, 300)
            .mapToObj(
                i ->
                    TestNode.sampleLog(
                        "ct.operator%d.example/shard%d".formatted(i / 10, i),
                        HeadFormat.CHECKPOINT,
                        9))
            .toList();
    try (var node = new TestNode(temp, "witness.example");
        var server = new LogServer()) {
      server.fault =
          (path, request) ->
              LogServer.reply(request, request.uri().contains("/gone/") ? 410 : 502, new byte[0]);
      var settings =
          new StringBuilder(TestNode.admin() + "grace: 1ms\ncontact: ops@witness.example\n");
      settings.append("alerts: [{ type: webhook, url: '" + server.url() + "/a/gone/' }]\nlogs:\n");
      for (int i = 0; i < logs.size(); i++) {
        settings.append(
            i / 12 == 7
                ? server.polled(logs.get(i), i % 4 == 0 ? "gone" : "v")
                : TestNode.pushing(logs.get(i)));
      }
      Api api = node.start(settings.toString());
      IntStream.range(0, 190)
          .filter(i -> i / 12 != 7)
          .mapToObj(i -> api.push(logs.get(i), "", 0, 9))
          .toList()
          .forEach(CompletableFuture::join);
      SampleLog forked = logs.get(160);
      forked.fork("other", 3, 9);
      api.push(forked, "other", 9, 9).join();
      String home = node.adminApi().url() + "/#/";
      browser.open(home);
      browser.awaitText(
          "1 critical alert", "13 warnings", "9 logs", "3 logs", "returned status 502");
      assertThat(browser.find(".alerts > li").getText()).contains("Split view", "What to do");
      assertThat(browser.count(".alerts > li")).isEqualTo(4);
      assertThat(browser.find("nav .count.critical").getText()).isEqualTo("14");

      browser.click("Channel failing");
      browser.awaitText("Channel failing: webhook", "What to do");
      String channel = browser.driver.getCurrentUrl();
      browser.click("Logs");
      browser.awaitText("The worst come first");
      assertThat(browser.find("tbody tr").getText()).contains("shard260", "Split view", "size 9");
      assertThat(browser.find("tbody tr:nth-child(2)").getText()).contains("Unreachable", "410");
      browser.type("[type=search]", "status 502");
      Api.eventually(() -> assertThat(browser.count("tbody tr")).isEqualTo(9));
      browser.open(home + "alerts");
      browser.awaitText("waits for an operator");
      browser.type("[type=search]", "status 502");
      Api.eventually(() -> assertThat(browser.count(".alerts > li")).isEqualTo(1));
      browser.find("summary").click();
      browser.awaitText("shard185", "shard195");

      String fork = api.log(forked.log()).path("alert").asText();
      record Page(String name, String url, String text) {}
      for (int width : new int[] {1280, 360}) {
        browser.setSize(width, 1100);
        for (Page page :
            List.of(
                new Page("overview", home, "For log operators"),
                new Page("logs", home + "logs", "shard260"),
                new Page("log", home + "logs/" + logs.get(85).log().id(), "What to do"),
                new Page("alert", home + "alerts/" + fork, "What this proves"),
                new Page("channel", channel, "Channel failing: webhook"),
                new Page("about", api.url() + "/about", "ops@witness.example"),
                new Page("alerts", home + "alerts", "9 logs"))) {
          assertFitsAndShows(page.url, page.text);
          browser.photograph(page.name + "-" + width);
        }
        browser.find("summary").click();
        browser.photograph("group-" + width);
      }
      assertThat(browser.console()).isEmpty();
    }
  }

  @Test
  void logsAreSearchedAndPagedAndALostNodeIsMissed() throws Exception {
    List<SampleLog> logs =
        IntStream.range(100, 220)
            .mapToObj(i -> TestNode.sampleLog("log/" + i, HeadFormat.CHECKPOINT, 3))
            .toList();
    String settings =
        "logs:\n" + logs.stream().map(TestNode::pushing).collect(Collectors.joining());
    try (var node = new TestNode(temp, "w")) {
      Api api = node.start(settings);
      api.push(logs.get(77), "", 0, 3).join();
      browser.open(api.url() + "/#/logs");
      browser.click("Next page");
      browser.awaitText("log/150", "log/199");
      assertThat(browser.count("tbody tr")).isEqualTo(50);
      browser.type("[type=search]", "G/17");
      Api.eventually(() -> assertThat(browser.count("tbody tr")).isEqualTo(10));
      assertThat(browser.driver.switchTo().activeElement().getDomProperty("value"))
          .isEqualTo("G/17");
      browser.click("OK");
      Api.eventually(
          () ->
              assertThat(browser.find("tbody").getText())
                  .contains("log/177")
                  .doesNotContain("log/176"));

      browser.click("Check");
      browser.type(
          "textarea", api.get("/" + logs.get(77).log().id() + "/checkpoint").text().strip());
      browser.find("form .primary").sendKeys(Keys.ENTER);
      browser.awaitText("Signed by the log", "the head that this node last cosigned");
      assertThat(browser.console()).isEmpty();

      node.stop();
      browser.awaitText("This page has lost its node");
      node.start(settings);
      Api.eventually(() -> assertThat(browser.text()).contains("Live").doesNotContain("lost"));
    }
  }
}
