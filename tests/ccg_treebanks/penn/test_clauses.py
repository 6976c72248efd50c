"""Heads, complements and adjuncts; passives, raising, control and extraposition."""

from tests.penn import assert_converts


def test_complements_and_adjuncts():
    assert_converts(
        """(S (NP-SBJ (NNP Kim)) (VP (VBD put) (NP (DT the) (NN oar)) (PP-PUT (IN on) (NP (NN deck))) (PP-TMP (IN
        at) (NP (NN noon)))) (. .))""",
        r"Kim|N put|((S[dcl]\NP)/PP)/NP the|NP[nb]/N oar|N on|PP/NP deck|N at|((S\NP)\(S\NP))/NP noon|N .|.",
        "put.1=Kim at.2=put put.3=oar the.1=oar put.2=on on.1=deck at.3=noon",
    )


def test_adverb_before_a_complement():
    assert_converts(
        """(S (NP-SBJ (PRP We)) (ADVP (RB often)) (VP (VBD did) (RB n't) (VP (VB take) (PRT (RP down)) (NP (NNS
        sails)))))""",
        r"""We|NP often|(S\NP)/(S\NP) did|(S[dcl]\NP)/(S[b]\NP) n't|(S\NP)\(S\NP) take|(S[b]\NP)/NP
        down|(S\NP)\(S\NP) sails|N""",
        "did.1=We take.1=We:B often.2=did n't.2=did did.2=take down.2=take take.2=sails",
    )


def test_temporal_noun_phrase():
    assert_converts(
        "(S (NP-SBJ (PRP We)) (VP (VBD sailed) (NP-TMP (DT that) (NN night))))",
        r"We|NP sailed|S[dcl]\NP that|((S\NP)\(S\NP))/N night|N",
        "sailed.1=We that.2=sailed that.3=night",
    )


def test_measure_phrase():
    assert_converts(
        "(S (NP-SBJ (PRP It)) (VP (VBD sank) (ADVP-TMP (NP (CD two) (NNS days)) (RB ago))))",
        r"It|NP sank|S[dcl]\NP two|N/N days|N ago|((S\NP)\(S\NP))\NP",
        "sank.1=It ago.2=sank two.1=days ago.3=days",
    )


def test_two_prepositions():
    assert_converts(
        "(S (NP-SBJ (PRP We)) (VP (VBD stayed) (PP-PRP (IN because) (IN of) (NP (NN fog)))))",
        r"We|NP stayed|S[dcl]\NP because|((S\NP)\(S\NP))/PP of|PP/NP fog|N",
        "stayed.1=We because.2=stayed because.3=of of.1=fog",
    )


def test_that_clause():
    assert_converts(
        """(S (NP-SBJ (PRP I)) (VP (VBP know) (SBAR (IN that) (S (NP-SBJ (EX there)) (VP (VBZ is) (NP-PRD (NN
        fog)))))))""",
        r"I|NP know|(S[dcl]\NP)/S[em] that|S[em]/S[dcl] there|NP[thr] is|(S[dcl]\NP[thr])/NP fog|N",
        "know.1=I know.2=that is.1=there that.1=is is.2=fog",
    )


def test_subjunctive():
    assert_converts(
        "(S (NP-SBJ (PRP I)) (VP (VBP ask) (SBAR (IN that) (S (NP-SBJ (PRP she)) (VP (VB row))))))",
        r"I|NP ask|(S[dcl]\NP)/S[bem] that|S[bem]/S[b] she|NP row|S[b]\NP",
        "ask.1=I ask.2=that row.1=she that.1=row",
    )


def test_perfect_passive():
    assert_converts(
        """(S (NP-SBJ-1 (NNS Boats)) (VP (VBP have) (VP (VBN been) (VP (VBN sold) (NP (-NONE- *-1)) (PP (IN by)
        (NP-LGS (NNP Kim)))))))""",
        r"""Boats|N have|(S[dcl]\NP)/(S[pt]\NP) been|(S[pt]\NP)/(S[pss]\NP) sold|S[pss]\NP by|((S\NP)\(S\NP))/NP
        Kim|N""",
        "have.1=Boats sold.1=Boats:B have.2=been been.2=sold by.2=sold by.3=Kim",
    )


def test_passive_with_a_stranded_preposition():
    assert_converts(
        "(S (NP-SBJ-1 (NNP Kim)) (VP (VBD was) (VP (VBN laughed) (PP-CLR (IN at) (NP (-NONE- *-1))))))",
        r"Kim|N was|(S[dcl]\NP)/(S[pss]\NP) laughed|(S[pss]\NP)/(PP/NP) at|PP/NP",
        "was.1=Kim laughed.1=Kim:B at.1=Kim:B was.2=laughed laughed.2=at",
    )


def test_raising():
    assert_converts(
        """(S (NP-SBJ-1 (NNP Kim)) (VP (VBZ has) (VP (VBN seemed) (S (NP-SBJ (-NONE- *-1)) (VP (TO to) (VP (VB
        nap)))))))""",
        r"Kim|N has|(S[dcl]\NP)/(S[pt]\NP) seemed|(S[pt]\NP)/(S[to]\NP) to|(S[to]\NP)/(S[b]\NP) nap|S[b]\NP",
        "has.1=Kim seemed.1=Kim:B nap.1=Kim:B has.2=seemed seemed.2=to to.2=nap",
    )


def test_object_control():
    assert_converts(
        """(S (NP-SBJ (NNP Kim)) (VP (VBD urged) (NP-1 (NNP Lee)) (S (NP-SBJ (-NONE- *PRO*-1)) (VP (TO to) (VP
        (VB row))))))""",
        r"Kim|N urged|((S[dcl]\NP)/(S[to]\NP))/NP Lee|N to|(S[to]\NP)/(S[b]\NP) row|S[b]\NP",
        "urged.1=Kim urged.3=Lee row.1=Lee:B urged.2=to to.2=row",
    )


def test_subject_control_past_an_object():
    assert_converts(
        """(S (NP-SBJ-1 (NNP Kim)) (VP (VBD used) (NP (NNS oars)) (S (NP-SBJ (-NONE- *PRO*-1)) (VP (TO to) (VP
        (VB steer))))))""",
        r"Kim|N used|(S[dcl]\NP)/NP oars|N to|(S[to]\NP)/(S[b]\NP) steer|S[b]\NP",
        "used.1=Kim steer.1=Kim:B used.2=oars to.2=steer",
    )


def test_control_by_an_adjective():
    assert_converts(
        """(S (NP-SBJ-1 (NNP Kim)) (VP (VBZ is) (ADJP-PRD (ADJP (RB very) (JJ eager)) (S (NP-SBJ (-NONE-
        *PRO*-1)) (VP (TO to) (VP (VB row)))))))""",
        r"""Kim|N is|(S[dcl]\NP)/(S[adj]\NP) very|(S[adj]\NP)/(S[adj]\NP) eager|(S[adj]\NP)/(S[to]\NP)
        to|(S[to]\NP)/(S[b]\NP) row|S[b]\NP""",
        "is.1=Kim eager.1=Kim:B row.1=Kim:B is.2=eager very.2=eager eager.2=to to.2=row",
    )


def test_small_clause():
    assert_converts(
        "(S (NP-SBJ (NNP Kim)) (VP (VBD found) (S (NP-SBJ (PRP it)) (ADJP-PRD (JJ leaky)))))",
        r"Kim|N found|((S[dcl]\NP)/(S[adj]\NP))/NP it|NP leaky|S[adj]\NP",
        "found.1=Kim found.3=it leaky.1=it:B found.2=leaky",
    )


def test_inverted_small_clause():
    assert_converts(
        """(S-IMP (NP-SBJ (-NONE- *PRO*)) (VP (VB Make) (SINV (ADJP-PRD (JJ sure)) (SBAR-SBJ (-NONE- 0) (S
        (NP-SBJ (PRP it)) (VP (VBZ floats)))))))""",
        r"Make|(S[b]\NP)/(S[adj]\NP) sure|(S[adj]\NP)/S[dcl] it|NP floats|S[dcl]\NP",
        "Make.2=sure floats.1=it sure.2=floats",
        root=r"S[b]\NP",
    )


def test_gerund_subject():
    assert_converts(
        "(S (S-NOM-SBJ (NP-SBJ (-NONE- *PRO*)) (VP (VBG Rowing) (NP (NNS boats)))) (VP (VBZ hurts)))",
        r"Rowing|(S[ng]\NP)/NP boats|N hurts|S[dcl]\NP",
        "hurts.1=Rowing Rowing.2=boats",
    )


def test_participial_adjunct():
    assert_converts(
        "(S (NP-SBJ-1 (NNP Kim)) (VP (VBD left) (, ,) (S-ADV (NP-SBJ (-NONE- *PRO*-1)) (VP (VBG humming)))))",
        r"Kim|N left|S[dcl]\NP ,|, humming|S[ng]\NP",
        "left.1=Kim humming.1=Kim:B",
    )


def test_extraposed_subject():
    assert_converts(
        """(S (NP-SBJ (NP (PRP It)) (SBAR (-NONE- *EXP*-1))) (VP (VBZ is) (ADJP-PRD (JJ odd)) (SBAR-1 (IN that)
        (S (NP-SBJ (PRP we)) (VP (VBD won))))))""",
        r"It|NP[expl] is|((S[dcl]\NP[expl])/S[em])/(S[adj]\NP) odd|S[adj]\NP that|S[em]/S[dcl] we|NP won|S[dcl]\NP",
        "is.1=It is.3=odd is.2=that won.1=we that.1=won",
    )


def test_extraposed_relative():
    assert_converts(
        """(S (NP-SBJ (NP (NNS Boats)) (SBAR (-NONE- *ICH*-1))) (VP (VBD came) (SBAR-1 (WHNP-2 (WDT that)) (S
        (NP-SBJ (-NONE- *T*-2)) (VP (VBD leaked))))))""",
        r"Boats|N came|S[dcl]\NP that|((S\NP)\(S\NP))/(S[dcl]\NP) leaked|S[dcl]\NP",
        "came.1=Boats that.2=came leaked.1=that:B that.3=leaked",
    )


def test_cleft():
    assert_converts(
        """(S-CLF (NP-SBJ (PRP It)) (VP (VBD was) (NP-PRD (NNP Kim)) (SBAR (WHNP-1 (WP who)) (S (NP-SBJ (-NONE-
        *T*-1)) (VP (VBD rowed))))))""",
        r"It|NP[expl] was|((S[dcl]\NP[expl])/(NP\NP))/NP Kim|N who|(NP\NP)/(S[dcl]\NP) rowed|S[dcl]\NP",
        "was.1=It was.3=Kim who.1=Kim rowed.1=Kim:B was.2=who who.2=rowed",
    )
