package io.entropycore.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.entropycore.event.EventBus;
import io.entropycore.event.Subscription;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;
import org.openjdk.jcstress.infra.results.LL_Result;

/** A publish against changes to its subscribers. */
public final class EventRaces {
    private EventRaces() {}

    @JCStressTest
    @Outcome(id = "1, 2", expect = ACCEPTABLE, desc = "The publish began first")
    @Outcome(id = "0, 2", expect = ACCEPTABLE, desc = "Unsubscribed first")
    @Outcome(expect = FORBIDDEN, desc = "Called after unsubscribing, or another handler was skipped")
    @State
    public static class PublishAgainstUnsubscribe {
        private final EventBus bus = new EventBus();
        private int leaver;
        private int stayer;
        private final Subscription subscription = bus.subscribe(String.class, _ -> leaver++);

        public PublishAgainstUnsubscribe() {
            bus.subscribe(String.class, _ -> stayer++);
        }

        @Actor
        public void publish() {
            bus.publish("racing");
        }

        @Actor
        public void unsubscribe() {
            subscription.close();
        }

        @Arbiter
        public void judge(LL_Result r) {
            bus.publish("afterwards");
            r.r1 = leaver;
            r.r2 = stayer;
        }
    }

    @JCStressTest
    @Outcome(id = "accepted, 1, 1", expect = ACCEPTABLE, desc = "Published first")
    @Outcome(
            id = {"accepted, 0, 0", "refused, 0, 0"},
            expect = ACCEPTABLE,
            desc = "Closed first")
    @Outcome(expect = FORBIDDEN, desc = "Reached some handlers only")
    @State
    public static class CloseAgainstPublish {
        private final EventBus bus = new EventBus();
        private int first;
        private int second;

        public CloseAgainstPublish() {
            bus.subscribe(String.class, _ -> first++);
            bus.subscribe(String.class, _ -> second++);
        }

        @Actor
        public void publish(LLL_Result r) {
            try {
                bus.publish("racing");
                r.r1 = "accepted";
            } catch (IllegalStateException e) {
                r.r1 = "refused";
            }
            r.r2 = first;
            r.r3 = second;
        }

        @Actor
        public void close() {
            bus.close();
        }
    }

    @JCStressTest
    @Outcome(id = "accepted, 0", expect = ACCEPTABLE, desc = "Subscribed, then removed")
    @Outcome(id = "refused, 0", expect = ACCEPTABLE, desc = "Closed first")
    @Outcome(expect = FORBIDDEN, desc = "A closed bus kept a subscriber")
    @State
    public static class CloseAgainstSubscribe {
        private final EventBus bus = new EventBus();

        @Actor
        public void subscribe(LL_Result r) {
            try {
                bus.subscribe(String.class, _ -> {});
                r.r1 = "accepted";
            } catch (IllegalStateException e) {
                r.r1 = "refused";
            }
        }

        @Actor
        public void close() {
            bus.close();
        }

        @Arbiter
        public void judge(LL_Result r) {
            r.r2 = bus.getTotalSubscriptions();
        }
    }
}
