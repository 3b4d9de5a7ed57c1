CREATE TABLE public.heitml_sessions (
    id character varying(32) NOT NULL,
    record text NOT NULL,
    revision integer NOT NULL,
    expires bigint NOT NULL
);
CREATE TABLE public.webcounter (
    name character varying(700) NOT NULL,
    hits integer NOT NULL
);
INSERT INTO public.heitml_sessions VALUES ('50fc536570eb5faa08edb6c9990ea2dd', 'SEVJUwEABAAIAAgABAEGdmFsdWVzCAEDYm94CAACAAgAEAAAAAIAA/////8PAASamZmZmZm5PwAEAAAAwAta5kEABQLDqQAFAv8AAQRqc29uCAEDQm94A0JveAIBBHNlbGYJBAAEAAUIcGFnZS5oZWkACAABAQY8cGFnZT4EUGFnZQIBBWNvdW50AwZT2Q2eTsJ6MA==', 0, 99999999999);
INSERT INTO public.webcounter VALUES ('home', 2);
ALTER TABLE ONLY public.heitml_sessions
    ADD CONSTRAINT heitml_sessions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.webcounter
    ADD CONSTRAINT webcounter_pkey PRIMARY KEY (name);
CREATE INDEX heitml_sessions_expires ON public.heitml_sessions USING btree (expires);
