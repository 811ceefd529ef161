/* Decides where sets start and end, from the recogniser's evidence and from cycles that are alike.
 *
 * Work is done in bounded steps, one for each tick, so that no sample is expensive. */
#include "kr_counter_state.h"

#define EVENT_TICKS 5

/* Probabilities are in 256ths. The sums of evidence gain that much for each tick of a hop. */
#define STRONG_LEVEL 128
#define STRONG_SEARCH 4000
#define STRONG_OPEN 6000
#define STRONG_FULL 12800
#define WEAK_LEVEL 56
#define WEAK_CAP 100
#define WEAK_SEARCH 6500
#define WEAK_FULL 7000
#define PRESCRIBED_ACTIVE 200

/* Added to a rule's likeness. */
#define TO_OPEN 40
#define TO_OPEN_WEAK 60
#define TO_PRECEDE (-80)
#define TO_DRIFT 40

#define WEAK_EXTRA_CYCLES 2
#define SEARCH_TICKS 16
#define RETRY_TICKS 56
#define REST_TICKS 80 /* With two repetitions' time, ends a set; doubled while active. */
#define HOLD_TICKS 60
#define STRIDE_TICKS 40 /* Cycles slower than this are not tested for walking. */

/* A set is ended after 2^24 frames, and frames are numbered anew between sets after 2^30. */
#define LONGEST_SET (1 << 24)
#define RENUMBER (1 << 30)

static int32_t ticks_since(const kr_counter *counter, int32_t frame)
{
    return kr_least(counter->frames - frame, LONGEST_SET) * (1 << counter->shift);
}

static bool is_kind(const kr_model *model, unsigned label, unsigned kind)
{
    return label < model->labels && kr_rules(model)[label].kind == kind;
}

/* The counted exercise with the most evidence, or KR_NONE. */
static uint8_t likeliest(const kr_tracker *tracker, bool in_total)
{
    const kr_model *model = tracker->model;
    const kr_evidence *evidence = kr_evidences(kr_counter_of(tracker), model);
    uint8_t best = KR_NONE;
    int32_t most = -1;
    for (uint8_t label = 0; label < model->labels; label++) {
        int32_t sum = in_total ? evidence[label].total : evidence[label].recent;
        if (sum > most && kr_rules(model)[label].kind == KR_RULE_COUNTED &&
            (tracker->prescribed == KR_NONE || tracker->prescribed == label)) {
            most = sum;
            best = label;
        }
    }
    return best;
}

/* Adds the recent evidence to the set's, and names the set again. The recent sums add up to at
 * most 2^13 and the totals to less than 2^15 + 2^14. */
static void credit(const kr_tracker *tracker)
{
    kr_counter *counter = kr_counter_of(tracker);
    const kr_model *model = tracker->model;
    kr_evidence *evidence = kr_evidences(counter, model);
    uint32_t sum = 0;
    uint8_t label;
    for (label = 0; label < model->labels; label++) {
        if (!counter->announced)
            evidence[label].total = 0;
        sum += evidence[label].total = (uint16_t)(evidence[label].total + evidence[label].recent);
        evidence[label].recent = 0;
    }
    if (counter->phase == KR_COUNTING && (label = likeliest(tracker, true)) != KR_NONE)
        counter->label = label;
    counter->confidence = (uint8_t)kr_divide(evidence[counter->label].total * 256u, sum + 1);
    if (sum >> 15)
        for (label = 0; label < model->labels; label++)
            evidence[label].total >>= 1;
}

static void open_set(const kr_tracker *tracker, uint8_t phase, int32_t start)
{
    kr_counter *counter = kr_counter_of(tracker);
    counter->phase = phase;
    counter->set_start = counter->set_end = start;
    counter->count = 0;
    credit(tracker);
}

static void begin_search(const kr_tracker *tracker, uint8_t label)
{
    kr_counter *counter = kr_counter_of(tracker);
    counter->label = label;
    kr_copy(&counter->rule, kr_rules(tracker->model) + label, sizeof(kr_rule));
    kr_read_sensor(counter, counter->rule.sensor);
    counter->attempted = counter->frames;
    counter->cursor = counter->rule.shortest;
    counter->sum = counter->lags = 0;
    counter->phase = kr_history_moves(counter) ? KR_TIMING : KR_IDLE;
    counter->caught_up = false;
}

/* How many of the newest cycles are joined by links of at least the rule's likeness + `more`. */
static int32_t chain(const kr_counter *counter, int32_t more)
{
    int32_t count = 1;
    while (count < counter->queued &&
           counter->queue[counter->queued - count].link >= counter->rule.likeness + more)
        count++;
    return count;
}

/* Opens a set if the newest cycles make one. Less evidence takes more of them. */
static KR_NOINLINE void try_opening(const kr_tracker *tracker)
{
    kr_counter *counter = kr_counter_of(tracker);
    const kr_rule *rule = &counter->rule;
    const kr_cycle *newest = &counter->queue[counter->queued - 1];
    int32_t needed = rule->needed, more = TO_OPEN;
    if (counter->strong < STRONG_OPEN) {
        needed += tracker->prescribed == KR_NONE ? WEAK_EXTRA_CYCLES : 1;
        if (tracker->prescribed == KR_NONE)
            more = TO_OPEN_WEAK;
    }
    if (counter->frames - newest->start - newest->length > rule->period + rule->width ||
        2 * counter->height < counter->amplitude || chain(counter, more) < needed)
        return;
    if (tracker->prescribed == KR_NONE &&
        kr_least(rule->period, newest->length) <= STRIDE_TICKS >> counter->shift &&
        kr_history_gait(counter) > rule->gait) {
        counter->strong = counter->weak = 0;
        counter->phase = KR_IDLE;
        return;
    }
    counter->pace = newest->length;
    kr_copy(&counter->typical, &counter->latest, sizeof(kr_shape));
    counter->amplitude = (counter->amplitude + counter->height) >> 1;
    kr_cycles_drop(counter, (unsigned)(counter->queued - chain(counter, TO_PRECEDE)));
    counter->due = counter->queued;
    open_set(tracker, KR_COUNTING, counter->queue[0].start);
}

/* Accepts the newest cycle if it is like the set. Doubtful cycles before it then count as well;
 * those that no repetition follows, such as putting a weight down, never do. */
static KR_NOINLINE void try_accepting(const kr_tracker *tracker)
{
    kr_counter *counter = kr_counter_of(tracker);
    kr_shape *typical = &counter->typical;
    const kr_shape *latest = &counter->latest;
    kr_cycle *newest = &counter->queue[counter->queued - 1];
    int32_t active =
        kr_most(counter->active, tracker->prescribed == KR_NONE ? 0 : PRESCRIBED_ACTIVE);
    int32_t likeness = kr_most(kr_likeness(latest, typical), newest->link - TO_DRIFT);
    if (likeness - ((256 - active) >> 2) < counter->rule.likeness)
        return;
    newest->link = (int16_t)likeness;
    counter->due = counter->queued;
    counter->amplitude += (counter->height - counter->amplitude) >> 2;
    counter->pace = (uint16_t)((counter->pace + newest->length) >> 1);
    typical->size = (uint16_t)((typical->size + latest->size) >> 1);
    for (int j = 0; j < 3; j++)
        typical->posture[j] = (int16_t)((typical->posture[j] + latest->posture[j]) >> 1);
    for (int i = 0; i < KR_SHAPE_POINTS * KR_CHANNELS; i++)
        typical->form[i] = (int8_t)((typical->form[i] + latest->form[i]) >> 1);
    credit(tracker);
}

static void follow(const kr_tracker *tracker)
{
    kr_counter *counter = kr_counter_of(tracker);
    /* At the end of the stream the last frame is repeated until the filter has emptied. */
    int32_t stop = counter->frames + (counter->finishing ? 2 * counter->rule.width : 0);
    if (kr_cycles_follow(counter, stop)) {
        if (counter->phase == KR_COUNTING)
            try_accepting(tracker);
    } else if (counter->cursor < stop) {
        return;
    } else if (counter->phase == KR_PROBING) {
        if (counter->finishing)
            counter->phase = KR_IDLE;
        if (counter->queued)
            try_opening(tracker);
        counter->caught_up = !counter->due;
    } else if (counter->finishing ||
               ticks_since(counter, counter->set_end + 2 * counter->pace) >
                   (counter->active >= STRONG_LEVEL ? 2 * REST_TICKS : REST_TICKS)) {
        counter->phase = KR_CLOSING;
    } else {
        counter->caught_up = true;
    }
}

static KR_NOINLINE void report(const kr_tracker *tracker)
{
    kr_counter *counter = kr_counter_of(tracker);
    kr_event *event = &counter->event;
    int32_t start = counter->set_start, end = counter->frames;
    uint32_t first_tick = tracker->ticks - counter->filled - ((uint32_t)end << counter->shift);
    event->technique = KR_NONE;
    event->technique_confidence = UINT8_MAX;
    event->familiar = true;
    event->mounting = 0;
    event->range_deg = 0;
    counter->details[2] = counter->details[3] = 0;
    if (!counter->announced) {
        event->type = KR_EVENT_SET_START;
        counter->announced = true;
    } else if (counter->due) {
        event->type = KR_EVENT_REPETITION;
        start = counter->queue[0].start;
        end = counter->set_end = start + counter->queue[0].length;
        counter->details[2] = counter->queue[0].link;
        event->range_deg = (uint16_t)((kr_range(counter) + 2) >> 2);
        if (tracker->model->counter_calls.judge)
            tracker->model->counter_calls.judge(tracker);
        kr_cycles_drop(counter, 1);
        counter->due--;
        if (++counter->count > UINT16_MAX - KR_QUEUE)
            counter->phase = KR_CLOSING;
    } else if (counter->phase == KR_CLOSING) {
        event->type = KR_EVENT_SET_END;
        end = counter->set_end;
        counter->announced = false;
        counter->phase = KR_IDLE;
    } else {
        return;
    }
    event->start = first_tick + ((uint32_t)start << counter->shift);
    event->end = first_tick + ((uint32_t)end << counter->shift);
    event->count = counter->count;
    event->label = counter->label;
    event->confidence = counter->confidence;
    counter->details[0] = counter->rule.period;
    counter->details[1] = counter->amplitude;
    counter->waiting = true;
    counter->pause = EVENT_TICKS;
}

static KR_NOINLINE void step(const kr_tracker *tracker)
{
    kr_counter *counter = kr_counter_of(tracker);
    if (counter->phase == KR_TIMING) {
        kr_cycles_time(counter, tracker->prescribed != KR_NONE || counter->strong == STRONG_FULL);
    } else if (counter->phase == KR_GAUGING) {
        kr_cycles_gauge(counter);
    } else if (counter->phase <= KR_COUNTING && !counter->due) {
        follow(tracker);
    }
    if (counter->phase >= KR_COUNTING && !counter->pause && !counter->caught_up)
        report(tracker);
}

/* A hold lasts while the smoothed windows name it. They do so about half a window late. */
void kr_counter_hold(const kr_tracker *tracker)
{
    kr_counter *counter = kr_counter_of(tracker);
    const kr_model *model = tracker->model;
    int32_t window = model->hop_ticks * model->hops, late = (window / 2) >> counter->shift;
    uint8_t label = tracker->label;
    if (counter->finishing) {
        if (counter->seen == counter->label)
            counter->set_end = counter->frames;
        counter->phase = KR_CLOSING;
        return;
    }
    if (tracker->prescribed != KR_NONE && label != model->other)
        label = tracker->prescribed;
    if (label != counter->seen) {
        counter->seen_since = counter->seen == KR_NONE ? 0 : counter->frames;
        counter->seen = label;
    }
    if (counter->phase < KR_COUNTING && is_kind(model, label, KR_RULE_HOLD) &&
        ticks_since(counter, counter->seen_since) >= HOLD_TICKS) {
        int32_t start = counter->seen_since - late - (model->hop_ticks >> counter->shift);
        counter->label = label;
        counter->amplitude = counter->rule.period = 0;
        open_set(tracker, KR_HOLDING, kr_most(start, counter->set_end));
    }
    if (counter->phase != KR_HOLDING)
        return;
    if (label == counter->label) {
        counter->set_end = kr_most(counter->frames - late, counter->set_start + 1);
        if (counter->announced)
            credit(tracker);
    } else if (ticks_since(counter, counter->set_end + late) >= HOLD_TICKS) {
        counter->phase = KR_CLOSING;
    }
}

static void weigh(const kr_tracker *tracker)
{
    kr_counter *counter = kr_counter_of(tracker);
    const kr_model *model = tracker->model;
    kr_evidence *evidence = kr_evidences(counter, model);
    int32_t active = 0, kept = counter->phase < KR_COUNTING ? 48 : 63, sum;
    for (unsigned label = 0; label < model->labels; label++) {
        int32_t probability = tracker->probability[label];
        evidence[label].recent =
            (uint16_t)((evidence[label].recent * kept >> 6) + (probability >> 8));
        if (kr_rules(model)[label].kind == KR_RULE_COUNTED)
            active += probability;
    }
    counter->active = (int16_t)(active >>= 7);
    sum = counter->strong + (active - STRONG_LEVEL) * model->hop_ticks;
    counter->strong = (int16_t)kr_most(0, kr_least(sum, STRONG_FULL));
    sum = counter->weak + (kr_least(active, WEAK_CAP) - WEAK_LEVEL) * model->hop_ticks;
    counter->weak = (int16_t)kr_most(0, kr_least(sum, WEAK_FULL));
}

static void consider_searching(const kr_tracker *tracker)
{
    kr_counter *counter = kr_counter_of(tracker);
    if (tracker->prescribed != KR_NONE || counter->weak >= WEAK_SEARCH ||
        (counter->strong >= STRONG_SEARCH && counter->active >= STRONG_LEVEL)) {
        uint8_t label = likeliest(tracker, false);
        bool afresh = counter->phase == KR_IDLE || label != counter->label;
        if (label != KR_NONE &&
            ticks_since(counter, counter->attempted) >= (afresh ? SEARCH_TICKS : RETRY_TICKS) &&
            (counter->phase == KR_IDLE ||
             (counter->phase == KR_PROBING && counter->cursor >= counter->frames)))
            begin_search(tracker, label);
    } else if (!counter->strong && counter->weak < WEAK_SEARCH / 2) {
        counter->phase = KR_IDLE;
    }
}

void kr_counter_init(kr_tracker *tracker)
{
    kr_counter *counter = kr_counter_of(tracker);
    const uint8_t *bytes = tracker->model->counter;
    counter->shift = bytes[1];
    counter->capacity = (uint16_t)kr_read16(bytes + 2);
    counter->block_bytes = (uint16_t)kr_block_bytes(counter->capacity);
    counter->seen = KR_NONE;
}

void kr_counter_tick(kr_tracker *tracker, const int16_t *sample_mg)
{
    kr_counter *counter = kr_counter_of(tracker);
    unsigned sensors = tracker->model->sensors;
    if (++counter->filled >> counter->shift) {
        kr_history_add(counter, sensors, sample_mg);
        counter->caught_up = false;
    } else {
        uint8_t *block = counter->blocks;
        do {
            int32_t *sums = (int32_t *)(void *)block;
            sums[0] += *sample_mg++;
            sums[1] += *sample_mg++;
            sums[2] += *sample_mg++;
            block += counter->block_bytes;
        } while (--sensors);
    }
    if (counter->pause)
        counter->pause--;
    if (counter->phase != KR_IDLE && !counter->caught_up)
        step(tracker);
}

void kr_counter_window(kr_tracker *tracker)
{
    kr_counter *counter = kr_counter_of(tracker);
    weigh(tracker);
    if (tracker->model->counter_calls.hold)
        tracker->model->counter_calls.hold(tracker);
    if (counter->phase >= KR_COUNTING) {
        if (counter->frames - counter->set_start > LONGEST_SET ||
            (tracker->prescribed != KR_NONE && tracker->prescribed != counter->label))
            counter->phase = KR_CLOSING;
    } else if (counter->frames > RENUMBER) {
        counter->phase = KR_IDLE;
        counter->frames = counter->seen_since = counter->set_end = counter->capacity;
        counter->attempted = 0;
    } else {
        consider_searching(tracker);
    }
}

void kr_counter_finish(kr_tracker *tracker)
{
    kr_counter *counter = kr_counter_of(tracker);
    counter->finishing = true;
    if (counter->phase == KR_HOLDING)
        tracker->model->counter_calls.hold(tracker);
}

static KR_NOINLINE bool give(kr_tracker *tracker, kr_event *event)
{
    kr_counter *counter = kr_counter_of(tracker);
    while (counter->finishing && !counter->waiting) {
        counter->pause = 0;
        counter->caught_up = false;
        if (counter->phase == KR_IDLE)
            counter->finishing = false;
        else
            step(tracker);
    }
    if (!counter->waiting)
        return false;
    counter->waiting = false;
    kr_copy(event, &counter->event, sizeof *event);
    return true;
}

bool kr_counter_next(kr_tracker *tracker, kr_event *event)
{
    const kr_counter *counter = kr_counter_of(tracker);
    return (counter->waiting | counter->finishing) && give(tracker, event);
}

bool kr_counter_detail(const kr_tracker *tracker, const kr_event *event, size_t index,
                       int32_t *value)
{
    kr_counter *counter = kr_counter_of(tracker);
    bool repetition = event->type == KR_EVENT_REPETITION;
    if (index >= (repetition ? 4 + kr_repetition_features(tracker->model) : 2))
        return false;
    *value = index < 4 ? counter->details[index] : kr_measures(counter, tracker->model)[index - 4];
    return true;
}
