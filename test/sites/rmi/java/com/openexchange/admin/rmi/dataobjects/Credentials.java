package com.openexchange.admin.rmi.dataobjects;

public class Credentials implements java.io.Serializable {
    private static final long serialVersionUID = -5716255479339902964L;

    public String login;
    public String password;
}
