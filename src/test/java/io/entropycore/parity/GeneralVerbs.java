package io.entropycore.parity;

import static io.entropycore.parity.Results.OK;
import static io.entropycore.parity.Results.ok;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** The verbs without a prefix: scripts, the log, gates and time. */
final class GeneralVerbs {
    private static final Duration AWAIT_LIMIT = Duration.ofSeconds(5);

    private final World world;
    private final Thread scenarioThread = Thread.currentThread();
    private final Map<String, List<Step>> scripts = new ConcurrentHashMap<>();
    private final Map<String, AtomicInteger> invocationCounts = new ConcurrentHashMap<>();
    // The three fields below are guarded by this object's monitor.
    private final List<String> log = new ArrayList<>();
    private final List<String> openGates = new ArrayList<>();
    private boolean ended;
    private volatile long mark = System.nanoTime();

    GeneralVerbs(World world) {
        this.world = world;
    }

    Object run(Step step, Invocation invocation) throws Exception {
        return switch (step.verb()) {
            case "on" -> ok(() -> scripts.put(step.arg(0), parseScript(step.argsFrom(1))));
            case "note" ->
                ok(() -> append(world.evaluate(step.nested(0), invocation).replace(' ', ',')));
            case "upto" -> invocation.number() <= step.intArg(0) ? world.evaluate(step.nested(1), invocation) : OK;
            case "from" -> invocation.number() >= step.intArg(0) ? world.evaluate(step.nested(1), invocation) : OK;
            case "throw" -> ok(invocation::requestThrow);
            case "yield" -> ok(() -> invocation.requestYield(step.has(0) ? millis(step) : null));
            case "times" -> times(step.intArg(0), step.argsFrom(1), invocation);
            case "log" -> takeLog();
            case "sorted" -> Results.sorted(takeLog());
            case "count" -> takeLog().size();
            case "before" -> before(step.arg(0), step.arg(1));
            case "await" -> await(step, invocation);
            case "block" -> ok(() -> block(step.arg(0)));
            case "open" -> ok(() -> open(step.arg(0)));
            case "sleep" -> ok(() -> Thread.sleep(millis(step)));
            case "mark" -> ok(() -> mark = System.nanoTime());
            case "elapsed" -> System.nanoTime() - mark >= millis(step).toNanos();
            case "thread" -> Thread.currentThread().equals(scenarioThread) ? "main" : "worker";
            default -> throw step.unknown();
        };
    }

    Invocation invoke(String name, String entry) {
        Invocation invocation = new Invocation(
                invocationCounts.computeIfAbsent(name, _ -> new AtomicInteger()).incrementAndGet());
        List<Step> script = scripts.getOrDefault(name, List.of());
        append(entry);
        for (Step step : script) {
            if (hasEnded()) {
                break;
            }
            world.evaluateInScript(step, invocation);
            if (invocation.throwing()) {
                throw new ScriptException(name);
            }
        }
        return invocation;
    }

    synchronized void append(String entry) {
        log.add(entry);
    }

    /** Silences every script and lets {@code block} and {@code await} return. */
    synchronized void end() {
        ended = true;
        notifyAll();
    }

    synchronized boolean hasEnded() {
        return ended;
    }

    private static Duration millis(Step step) {
        return Duration.ofMillis(step.longArg(0));
    }

    private static List<Step> parseScript(List<String> tokens) {
        List<Step> steps = new ArrayList<>();
        int start = 0;
        for (int i = 0; i <= tokens.size(); i++) {
            if (i == tokens.size() || ";".equals(tokens.get(i))) {
                if (i > start) {
                    steps.add(Step.of(tokens.subList(start, i)));
                }
                start = i + 1;
            }
        }
        return steps;
    }

    private List<String> times(int count, List<String> template, Invocation invocation) throws Exception {
        Map<String, Integer> tally = new TreeMap<>();
        for (int i = 0; i < count && !invocation.throwing(); i++) {
            String index = Integer.toString(i);
            List<String> tokens = template.stream()
                    .map(token -> token.endsWith("%") ? token.substring(0, token.length() - 1) + index : token)
                    .toList();
            tally.merge(world.evaluate(Step.of(tokens), invocation), 1, Integer::sum);
        }
        return tally.entrySet().stream()
                .map(result -> result.getKey() + "*" + result.getValue())
                .toList();
    }

    private String await(Step step, Invocation invocation) throws Exception {
        long start = System.nanoTime();
        while (!hasLogged(step.intArg(0))) {
            if (System.nanoTime() - start > AWAIT_LIMIT.toNanos()) {
                return "timeout";
            }
            if (step.has(1)) {
                world.evaluate(step.nested(1), invocation);
            }
            Thread.sleep(1);
        }
        return OK;
    }

    private synchronized boolean hasLogged(int entries) {
        return ended || log.size() >= entries;
    }

    private synchronized List<String> takeLog() {
        List<String> entries = List.copyOf(log);
        log.clear();
        return entries;
    }

    private synchronized boolean before(String first, String second) {
        return log.contains(first) && log.indexOf(first) < log.indexOf(second);
    }

    private synchronized void block(String gate) throws InterruptedException {
        while (!ended && !openGates.contains(gate)) {
            wait();
        }
    }

    private synchronized void open(String gate) {
        openGates.add(gate);
        notifyAll();
    }
}
